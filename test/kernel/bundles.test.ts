// What a user's bundler makes of the built package.
import { build } from "esbuild";
import * as main from "nlsdp";
import * as pureJs from "nlsdp/pure-js";
import { expect, test } from "vitest";
import { root, runNode } from "../support/programs";

/** A field of the embedded kernel. */
const KERNEL_MARK = "byRank";

async function bundle(contents, options = {}) {
  const settings = { bundle: true, write: false, format: "esm", platform: "browser", logLevel: "error", ...options };
  return (await build({ stdin: { contents, resolveDir: root }, ...settings })).outputFiles[0].text;
}

test("a bundle of solve alone holds the kernel, and nothing of the modelling layer", async () => {
  const code = await bundle('export { solve } from "nlsdp";', { minify: true });
  expect(code.includes(KERNEL_MARK)).toBe(true);
  expect(code.includes("lambda_max")).toBe(false);
});

test("the pure-JS build neither holds nor calls WebAssembly", async () => {
  const code = await bundle('export * from "nlsdp/pure-js";', { treeShaking: false, minifyWhitespace: true });
  expect(code.match(new RegExp(`${KERNEL_MARK}|\\bWebAssembly\\.\\w+`))?.[0]).toBeUndefined();
});

test("an import does not touch WebAssembly", () => {
  const program = `
    const touched = [];
    Object.defineProperty(globalThis, "WebAssembly", { get: () => touched.push("WebAssembly") });
    await Promise.all([import("nlsdp"), import("nlsdp/pure-js")]);
    console.log(JSON.stringify(touched));`;
  expect(JSON.parse(runNode(["--input-type=module"], program))).toEqual([]);
});

test("the two builds export the same names, and share their classes", () => {
  expect(Object.keys(pureJs).sort()).toEqual(Object.keys(main).sort());
  expect(pureJs.NlsdpError).toBe(main.NlsdpError);
  expect(pureJs.Model).toBe(main.Model);
});
