// What a user's bundler makes of the built package.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import * as main from "nlsdp";
import * as pureJs from "nlsdp/pure-js";
import { expect, test } from "vitest";
import { root, runNode } from "../support/programs";

/** How every WebAssembly module starts, in base 64. */
const WASM_MAGIC = "AGFzbQ";

async function bundle(contents, options = {}) {
  const settings = { bundle: true, write: false, format: "esm", platform: "browser", logLevel: "error", ...options };
  return (await build({ stdin: { contents, resolveDir: root }, ...settings })).outputFiles[0].text;
}

test("a bundle of solve alone is under 100 KiB gzipped", async () => {
  const code = await bundle('export { solve } from "nlsdp";', { minify: true });
  expect(code).toContain(WASM_MAGIC);
  expect(gzipSync(code).length).toBeLessThan(100 * 1024);
});

test("the pure-JS build neither holds nor calls WebAssembly", async () => {
  const code = await bundle('export * from "nlsdp/pure-js";', { treeShaking: false, minifyWhitespace: true });
  expect(code.match(new RegExp(`${WASM_MAGIC}|\\bWebAssembly\\.\\w+`))?.[0]).toBeUndefined();
});

test("an import does not touch WebAssembly or decode the kernel", () => {
  const program = `
    const touched = [];
    for (const name of ["WebAssembly", "atob"]) Object.defineProperty(globalThis, name, { get: () => touched.push(name) });
    await Promise.all([import("nlsdp"), import("nlsdp/pure-js")]);
    console.log(JSON.stringify(touched));`;
  expect(JSON.parse(runNode(["--input-type=module"], program))).toEqual([]);
});

test("the two builds export the same names, and share their classes", () => {
  expect(Object.keys(pureJs).sort()).toEqual(Object.keys(main).sort());
  expect(pureJs.NlsdpError).toBe(main.NlsdpError);
  expect(pureJs.Model).toBe(main.Model);
});
