// The kernel makes one run from the start that it is told.
import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/core/random";
import { kernels } from "../support/kernels";
import { expectSolved, plant, randomData, solve } from "./planted";

function plantedSdp(seed, n, order) {
  const { uniform } = seededRandom(seed);
  return plant(uniform, randomData(uniform, { n, shapes: [{ kind: "matrix", order }] }));
}

/** Nearly every entry of the block is a variable, so the set of solutions is unbounded. */
const drifting = plantedSdp(19, 210, 22);
const regular = plantedSdp(1, 8, 5);
const farOff = ({ c, constant }) => ({ x: c.map(() => 1e6), M: constant.map(() => 0), lambda: new Float64Array(0) });

describe.each(kernels)("on %s", (_, kernel) => {
  it.each(["near", "far", "damped"])("the %s start solves a regular program", (start) => {
    expectSolved(regular, solve(kernel, regular.program, { start }));
  });

  it("a far start that drifts stalls, and the damped one does not", () => {
    const [far, damped] = ["far", "damped"].map((start) => solve(kernel, drifting.program, { start, endInside: true }));
    expect(far.status).toBe("stalled");
    expect(far.error).toBeGreaterThan(100);
    expectSolved(drifting, damped);
  });

  it("a warm start that is far off stalls at once, and a cold one follows", () => {
    const { program } = regular;
    expect(solve(kernel, program, {}, farOff(program))).toMatchObject({ status: "stalled", iterations: 0 });
    expectSolved(regular, solve(kernel, program, { start: "warm-else-near" }, farOff(program)));
  });
});
