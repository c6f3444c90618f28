// The esbuild plugin behind the `embedded:` imports of src/pool-browser.ts.
import { build } from "esbuild";

/** workerpool requires these only when it runs in Node, but a user's bundler would look for them. */
const withoutNode = {
  name: "without-node",
  setup(bundle) {
    bundle.onResolve({ filter: /^(worker_threads|child_process|os)$/ }, ({ path }) => ({ path, namespace: "empty" }));
    bundle.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

async function bundled(options) {
  const common = { bundle: true, write: false, minify: true, target: "es2022", legalComments: "inline" };
  const { outputFiles } = await build({ ...common, platform: "browser", plugins: [withoutNode], ...options });
  return outputFiles[0].text;
}

const MODULES = {
  async "embedded:worker"() {
    const source = await bundled({ entryPoints: ["src/jobs/worker-browser.ts"], format: "iife" });
    return `export const workerSource = ${JSON.stringify(source)};`;
  },
  "embedded:workerpool"() {
    const contents = 'export const loadWorkerpool = () => require("workerpool");';
    return bundled({ stdin: { contents, resolveDir: process.cwd() }, format: "esm" });
  },
};

export const embedForBrowser = {
  name: "embed-for-browser",
  setup(bundle) {
    bundle.onResolve({ filter: /^embedded:/ }, ({ path }) => ({ path, namespace: "embedded" }));
    bundle.onLoad({ filter: /./, namespace: "embedded" }, async ({ path }) => ({ contents: await MODULES[path]() }));
  },
};
