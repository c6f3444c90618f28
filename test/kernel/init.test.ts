// Each case runs the built package in a process of its own, since a process compiles the kernel only once.
import { describe, expect, test } from "vitest";
import { runNode } from "../support/programs";

const PRELUDE = `
  import { readFileSync } from "node:fs";
  const problem = { c: [1], blocks: [{ constant: [[0, 1], [1, 0]], coefficients: [[[-1, 0], [0, -1]]] }] };
  const outcomeOf = async (action) => action();
  const failureOf = (action) => outcomeOf(action).then(() => "no error", ({ name, code, message }) => ({ name, code, message }));
  const precompiled = new WebAssembly.Module(readFileSync(new URL(import.meta.resolve("nlsdp/kernel.wasm"))));
  function refuse() { throw new WebAssembly.CompileError("refused by the host"); }
  const forbidSync = () => { WebAssembly.Module = new Proxy(WebAssembly.Module, { construct: refuse }); };
  const forbidCompiling = () => { forbidSync(); WebAssembly.compile = async () => refuse(); };
`;

/** What `body` returns, when it runs after `host` has been done to the process and `entry` has been imported. */
function run(host, body, entry = "nlsdp") {
  const program = `${PRELUDE} ${host}; const { init, solveSdp } = await import("${entry}");
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  return JSON.parse(runNode(["--input-type=module"], program));
}

const solved = (backend) => ({ status: "optimal", backend, x: [expect.closeTo(1, 6)] });

test("after init, a solve compiles nothing", () => {
  const result = run("forbidSync()", "await Promise.all([init(), init()]); return solveSdp(problem)");
  expect(result).toMatchObject(solved("wasm-simd"));
});

test("a precompiled module serves a host that forbids compiling, even after a failure", () => {
  const result = run("forbidCompiling()", "await failureOf(init); await init(precompiled); return solveSdp(problem)");
  expect(result).toMatchObject(solved("wasm-simd"));
});

test.each([
  ["bytes", "new Uint8Array(8)", /must be a WebAssembly.Module/],
  [
    "another module",
    "new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))",
    /not the kernel of this release/,
  ],
])("init refuses %s, and the next solve works", (_, argument, message) => {
  const [failure, result] = run("", `return [await failureOf(() => init(${argument})), solveSdp(problem)]`);
  expect(failure).toEqual({ name: "NlsdpError", code: "invalid-input", message: expect.stringMatching(message) });
  expect(result).toMatchObject(solved("wasm-simd"));
});

describe.each([
  ["no WebAssembly", "delete globalThis.WebAssembly", /has no WebAssembly/],
  ["no SIMD", "WebAssembly.validate = () => false", /has no SIMD/],
  [
    "too little address space",
    'WebAssembly.Instance = function () { throw new RangeError("Out of memory") }',
    /ulimit -v/,
  ],
  ["compiling blocked", "forbidCompiling()", /refused by the host.*wasm-unsafe-eval.*kernel\.wasm/],
])("on a host with %s", (_, host, cause) => {
  test("init and a solve say so, and point to the pure-JS build", () => {
    for (const failure of run(host, "return [await failureOf(init), await failureOf(() => solveSdp(problem))]")) {
      expect(failure).toEqual({ name: "NlsdpError", code: "no-webassembly", message: expect.stringMatching(cause) });
      expect(failure.message).toContain("nlsdp/pure-js");
    }
  });

  test("the pure-JS build works", () => {
    expect(run(host, "await init(); return solveSdp(problem)", "nlsdp/pure-js")).toMatchObject(solved("js"));
  });
});
