// Bundles the command as one script, dist/cli.cjs, for src/cli/launch.ts to compile and cache.
import { createHash } from "node:crypto";
import { appendFileSync, readFileSync } from "node:fs";
import { build } from "esbuild";

/** The pure-JS kernel is as large as all the rest, and seldom needed. */
const kernelApart = {
  name: "kernel-apart",
  setup: (bundle) =>
    bundle.onResolve({ filter: /\/kernel-js\.js$/ }, () => ({ path: "./cli-kernel.cjs", external: true })),
};

export async function buildCommand(entryPoints) {
  const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const common = { format: "cjs", platform: "node", target: "es2022", minify: true };
  await build({ ...common, entryPoints: ["build/kernel-js.js"], outfile: "dist/cli-kernel.cjs" });
  await build({
    ...common,
    entryPoints,
    outfile: "dist/cli.cjs",
    bundle: true,
    // Every run needs Commander, so it alone is bundled.
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    banner: { js: `/* Includes Commander.\n${readFileSync("node_modules/commander/LICENSE", "utf8")}*/` },
    // A compiled script has no import(). The URL only goes to createRequire, which takes a path as well.
    supported: { "dynamic-import": false },
    define: { "import.meta.url": "__filename" },
    plugins: [kernelApart],
  });
  const hash = createHash("sha256").update(readFileSync("dist/cli.cjs")).digest("hex");
  appendFileSync("dist/cli.cjs", `// sha256 ${hash.slice(0, 16)}\n`);
}
