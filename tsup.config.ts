import { defineConfig } from "tsup";
import { buildCommand } from "./scripts/build-command.mjs";
import { embedForBrowser } from "./scripts/embed-for-browser.mjs";

/** What users import: in both formats, and with declarations. */
const libraries = {
  index: "src/index.ts",
  "pure-js": "src/pure-js.ts",
  control: "src/control.ts",
  "control-pure-js": "src/control-pure-js.ts",
  formats: "src/formats.ts",
  "pool-node": "src/pool.ts",
  queue: "src/queue.ts",
};

const esmOnly = {
  pool: "src/pool-browser.ts",
  worker: "src/jobs/worker-node.ts",
  cli: "src/cli/launch.ts",
  // Nobody imports this one. It parts the solver from the modelling layer, whose file a bundler can then drop whole.
  solver: "src/solve/callbacks.ts",
};

/** What that launcher loads. */
const command = {
  cli: "src/cli/main.ts",
};

export default defineConfig({
  entry: { ...libraries, ...esmOnly },
  format: ["esm", "cjs"],
  target: "es2022",
  // The entries share one kernel and one NlsdpError, in CommonJS too.
  splitting: true,
  // With this, Rollup writes the CommonJS. Sucrase would turn each ?. and ?? into a slow call.
  treeshake: true,
  // `npm run lint` checks the types.
  dts: { entry: libraries, compilerOptions: { noCheck: true } },
  esbuildPlugins: [embedForBrowser],
  onSuccess: () => buildCommand(command),
  esbuildOptions(options, { format }) {
    if (format !== "cjs") return;
    options.entryPoints = libraries;
    // It only goes to createRequire, which takes a path as well as a URL.
    options.define = { ...options.define, "import.meta.url": "__filename" };
  },
});
