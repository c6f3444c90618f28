import fc from "fast-check";
import { expect, test } from "vitest";
import { holds } from "../../src/control/certificate";
import { readPlant } from "../../src/control/read-plant";
import { wasmKernel } from "../../src/kernel/wasm";
import { balance } from "../../src/reduce/scaling/plant";
import { MATRICES } from "../../src/systems/plant";
import { inOtherUnits, randomPlant } from "../support/control";

const read = (plant) => readPlant(wasmKernel, plant, "hinf", 0);

test("the balanced plant is the same in any units", () => {
  const balanced = (given) => {
    const zero = given.D22.T;
    const { system } = balance({ system: given, lower: zero, upper: zero }, "hinf").program;
    return MATRICES.flatMap((name) => [...system[name].data]);
  };
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const plant = randomPlant(seed, 4, 2, 3);
      const other = balanced(read(inOtherUnits(plant, seed, 6)));
      for (const [e, entry] of balanced(read(plant)).entries()) expect(other[e]).toBeCloseTo(entry, 5);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test("a certificate holds only above the true norm, and with a definite P", () => {
  // 1/(s + 1) has the H∞ norm 1, which P = 1 proves. For 1/(s − 1), P = −1 satisfies the same inequality.
  const lag = read({ A: -1, B1: 1, B: 1, C1: 1, C: 1 });
  const proves = (K, P, bound) => holds("hinf", lag, { K: lag.B.scaled(K), P: lag.B.scaled(P), bound });
  expect(proves(0, 1, 1.001)).toBe(true);
  expect([proves(0, 1, 1), proves(0, 1, 0.999), proves(2, -1, 2)]).toEqual([false, false, false]);
});
