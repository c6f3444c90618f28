// COMPleib plants against HIFOO, under a limit on iterations, so that the outcome does not depend on the machine.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { staticOutputFeedback } from "../src/control";
import { closedLoop, inOtherUnits, verifyHinf } from "../test/support/control";
import { hasShared } from "./support/shared";

const QUICK = ["AC3", "AC5", "AC7", "AC16", "AC18", "DIS2", "FS", "HE2", "HF2D14", "NN7", "NN9", "REA1", "ROC9"];
const maxIterations = 1500;

const read = (name) => JSON.parse(readFileSync(`../shared/data/compleib/${name}.json`, "utf8"));

describe.skipIf(!hasShared).each([
  ["as published", (plant) => plant],
  ["in other units", (plant) => inOtherUnits(plant, 1, 2)],
])("%s", (_, change) => {
  test.each(QUICK)("%s is within 1% of HIFOO, or below it", (name) => {
    const plant = change(read(name));
    const result = staticOutputFeedback(plant, { maxIterations });
    expect(result.norm).toBeLessThan(1.01 * verifyHinf(closedLoop(plant, result.K), result));
    expect(result.norm).toBeLessThan(1.01 * read("hifoo")[name].norm);
  });

  test("NN3, which has no known stabilising gain, gets no claim", () => {
    const result = staticOutputFeedback(change(read("NN3")), { maxIterations });
    expect(result).toMatchObject({ feasible: false, K: null, norm: null, P: null });
  });
});
