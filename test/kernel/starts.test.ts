// The kernel makes one run from the start that it is told. Each second start is shown to solve what the first does not.
import { describe, expect, it } from "vitest";
import { Monitor } from "../../src/core/monitor";
import { seededRandom } from "../../src/core/random";
import { runInteriorPoint } from "../../src/methods/conic/interior-point";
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
  function run(program, warm?, maxIterations = 200) {
    const monitor = new Monitor({}, maxIterations);
    const outcome = runInteriorPoint({ kernel, monitor, tolerance: 1e-6 }, program, { warm }, undefined);
    return { ...outcome, iterations: monitor.iterations };
  }

  it.each(["near", "far", "damped"])("the %s start solves a regular program", (start) => {
    expectSolved(regular, solve(kernel, regular.program, { start }));
  });

  it("a far start that drifts stalls, and the damped one follows", () => {
    const [far, damped] = ["far", "damped"].map((start) => solve(kernel, drifting.program, { start, endInside: true }));
    expect(far.status).toBe("stalled");
    expect(far.error).toBeGreaterThan(100);
    const { point, iterations } = run(drifting.program);
    expectSolved(drifting, point);
    expect(iterations).toBe(far.iterations + damped.iterations);
    const cutShort = run(drifting.program, undefined, far.iterations + 2);
    expect([cutShort.reason, cutShort.point.x]).toEqual(["no-step", far.x]);
  });

  it("a warm start that is far off stalls at once, and a cold one follows", () => {
    const { program } = regular;
    expect(solve(kernel, program, {}, farOff(program))).toMatchObject({ status: "stalled", iterations: 0 });
    expectSolved(regular, run(program, farOff(program)).point);
    expectSolved(regular, solve(kernel, program, { start: "warm-else-near" }, farOff(program)));
  });
});
