import { expect, test } from "vitest";
import { runNode } from "../support/programs";

test("the example of npm start prints its table, the least of the three minima, and the backend", () => {
  const stdout = runNode(["examples/goh.mjs"]);
  expect(stdout).toMatch(/^iter +stage +objective[\s\S]*optimal[\s\S]*eigenvalue = -0\.956532\nbackend: wasm-simd/);
});
