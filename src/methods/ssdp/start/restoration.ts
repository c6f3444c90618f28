import type { Monitor } from "../../../core/monitor";
import { seededRandom } from "../../../core/random";
import { largestMagnitude } from "../../../core/vectors";
import type { SmoothProblem } from "../../../program/smooth-problem";
import { algorithmA } from "../algorithm-a";
import { Iterate } from "../iterate";
import { Program } from "../program";
import { describeStep } from "../report";
import { Run } from "../run";
import type { Settings } from "../settings";
import { evaluateFirstPoint } from "./first-point";
import { leap, type Terrain } from "./leap";

/** The second run only needs a start, so the equalities need not hold tightly. */
const TOLERANCE = 1e-2;

/**
 * A point near x that satisfies the nonlinear equalities too, if Algorithm A finds one with f left out. It is for when
 * f has led the iterates to where the equalities cannot be met. x satisfies the inequalities.
 */
export function restoreEqualities(
  { kernel, problem, margin, allowed }: Program,
  x: Float64Array,
  settings: Settings,
  monitor: Monitor,
): Float64Array | undefined {
  const withoutObjective: SmoothProblem = Object.create(problem, {
    objective: { value: () => 0 },
    gradient: { value: (_x: Float64Array, out: Float64Array) => out.fill(0) },
    hessian: { value: undefined },
  });
  const program = new Program(kernel, withoutObjective, margin);
  program.allowed.set(allowed);
  const iterate = new Iterate(program);
  iterate.point.x.set(x);
  const restored = meetEqualities(iterate, settings, monitor);
  if (restored || monitor.interruption() || !leap(iterate, terrainOf(iterate), seededRandom(1))) return restored;
  const beyond = new Iterate(program);
  beyond.point.x.set(iterate.point.x);
  return meetEqualities(beyond, settings, monitor);
}

/** The largest scaled hⱼ, each with the sign that makes it positive at the iterate: a leap across zero is a gain. */
function terrainOf(iterate: Iterate): Terrain {
  const { program, point, linear, units } = iterate;
  const { offset, row, count } = program.sides;
  const weights = Array.from(
    { length: count },
    (_, j) => Math.sign(point.G[offset + j]) / (linear.sizes[row + j] || 1),
  );
  const M = new Float64Array(program.layout.length);
  M.set(
    weights.map((weight, j) => weight * weight * point.G[offset + j]),
    offset,
  );
  const gradient = new Float64Array(program.n);
  iterate.lagrangianGradient(M, gradient);
  const u = gradient.map((slope, i) => -slope * units[i]);
  linear.equalities?.space.project(u);
  const length = largestMagnitude(u) || 1;
  return {
    violation: (G) =>
      program.holds(G) ? weights.reduce((most, weight, j) => Math.max(most, weight * G[offset + j]), 0) : Infinity,
    downhill: () => u.map((entry) => entry / length),
  };
}

function meetEqualities(iterate: Iterate, settings: Settings, monitor: Monitor): Float64Array | undefined {
  const { program } = iterate;
  const run = new Run(iterate, { ...settings, tolerance: TOLERANCE }, monitor, {
    gauge: evaluateFirstPoint(iterate),
    announce: (step, descent, errors) =>
      monitor.step("feasibility", () => ({
        ...describeStep(program, iterate.point, step, descent, errors),
        phase: "feasibility",
        objective: null,
      })),
  });
  algorithmA(run);
  const { answer } = run;
  return answer.errors.largest <= TOLERANCE ? answer.x : undefined;
}
