import { defineConfig } from "tsup";

export default defineConfig({
  entry: { index: "src/index.ts", "pure-js": "src/pure-js.ts" },
  format: ["esm", "cjs"],
  target: "es2022",
  // The entries share one kernel and one NlsdpError, in CommonJS too.
  splitting: true,
  dts: true,
  clean: true,
});
