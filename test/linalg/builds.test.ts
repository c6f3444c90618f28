import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { cholesky, multiply, solveLinear, symmetricEigen } from "../../src/kernel/linalg";
import { solveSdp } from "../../src/solve/sdp";
import { kernels } from "../support/kernels";
import { randomPositiveDefinite } from "../support/matrix";

const TWO_GIB = 2 ** 31;
/** Minimise x subject to [2 1; 1 2] − x·I ⪯ 0. The answer is the largest eigenvalue, 3. */
// biome-ignore format: matrices on one line
const PROBLEM = { c: [1], blocks: [{ constant: [[2, 1], [1, 2]], coefficients: [[[-1, 0], [0, -1]]] }] };

function exercise(kernel) {
  const results = [7, 70, 261].flatMap((n) => {
    const A = randomPositiveDefinite(n, n);
    const [square, L, inverse, values, vectors] = Array.from({ length: 5 }, () => new Float64Array(n * n));
    multiply(kernel, n, n, n, A, A, square);
    cholesky(kernel, n, A, L);
    for (let i = 0; i < n; i++) inverse[i * (n + 1)] = 1;
    solveLinear(kernel, n, A, inverse, n);
    if (n < 100) symmetricEigen(kernel, n, A, values, vectors);
    return [square, L, inverse, values, vectors];
  });
  return [Buffer.concat(results.map(({ buffer }) => new Uint8Array(buffer))), solveSdp(kernel, PROBLEM).x];
}

test.each(kernels)("%s gives the same bits across and above 2 GiB", (_, kernel) => {
  const [bits, x] = exercise(kernel);
  expect(x[0]).toBeCloseTo(3, 6);
  kernel.scope(() => {
    // Grow once: pages that are never touched cost nothing, but a second growth would copy them.
    kernel.scope(() => kernel.allocate(TWO_GIB + 2 ** 24));
    for (const start of [TWO_GIB - 208, TWO_GIB + 4096]) {
      kernel.allocate(start - kernel.allocate(0));
      const [highBits, highX] = exercise(kernel);
      expect(highBits.equals(bits)).toBe(true);
      expect(highX).toEqual(x);
    }
  });
});

test("the pure-JS build runs where neither eval nor WebAssembly is allowed", () => {
  const { outputFiles } = buildSync({
    entryPoints: ["src/pure-js.ts"],
    bundle: true,
    globalName: "nlsdp",
    write: false,
  });
  const program = `${outputFiles[0].text}; nlsdp.solveSdp(${JSON.stringify(PROBLEM)}).x[0]`;
  const contextCodeGeneration = { strings: false, wasm: false };
  expect(runInNewContext(program, { performance }, { contextCodeGeneration })).toBeCloseTo(3, 6);
});
