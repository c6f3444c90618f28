import { addAdjoint, addCombination } from "../../core/coefficients";
import { NlsdpError } from "../../core/errors";
import { largestMagnitude } from "../../core/vectors";
import { AxisDifferences, differenceStep } from "../../program/differences";
import type { Iterate } from "../../reduce/local/iterate";
import { scaleAtFirstPoint } from "../../reduce/scaling/first-point";
import { VariableScaling } from "../../reduce/scaling/units";

/** A derivative is wrong if it is off by this share of itself, and by this share of its function's size per unit. */
const RELATIVE = 1e-3;
const ABSOLUTE = 1e-5;
/** Second derivatives are differences of what may be differences already, so they take longer steps and get more room. */
const HESSIAN_STEP = 1e-3;
const HESSIAN_ROOM = 10;
/** A start such as 0 hides many mistakes, so a second point this many units away is checked too. */
const SECOND_POINT = [0.1, 1e-3];

/** Collects disagreements, and throws the worst. */
class Comparison {
  private worst = 1;
  private message: string | undefined;

  constructor(private readonly where: string) {}

  /** `floor` is the size of an error that means nothing. */
  add(place: () => string, given: number, estimate: number, floor: number): void {
    const excess = Math.abs(given - estimate) / (RELATIVE * Math.max(Math.abs(given), Math.abs(estimate)) + floor);
    if (!(excess > this.worst)) return;
    this.worst = excess;
    const [a, b] = [given, estimate].map((value) => Number(value.toPrecision(6)));
    this.message = `${place()} is ${a} ${this.where}, but differences give ${b}.`;
  }

  finish(): void {
    if (this.message) throw new NlsdpError("wrong-derivative", this.message);
  }
}

/** Checks the partials of the inequalities, which the search for a feasible point depends on. */
export function checkAtInfeasibleStart(iterate: Iterate): void {
  iterate.stacked.constraints(iterate.point.x, iterate.point.G);
  new VariableScaling(iterate).measure();
  if (!iterate.linear.update(iterate.point)) iterate.refuseDerivatives();
  const comparison = new Comparison("at the start");
  comparePartials(iterate, comparison);
  comparison.finish();
}

/** Checks every derivative that the problem gives. Like the solve, it calls f at feasible points only. */
export function checkAtFeasiblePoint(iterate: Iterate): void {
  scaleAtFirstPoint(iterate);
  const check = (where: string): void => {
    const comparison = new Comparison(where);
    comparePartials(iterate, comparison);
    compareGradient(iterate, comparison);
    comparison.finish();
    compareHessian(iterate, comparison);
    comparison.finish();
    iterate.differentiate();
  };
  check("at the first feasible point");
  SECOND_POINT.some((radius) => iterate.visitNearby(radius, () => check(`at x = [${iterate.point.x.join(", ")}]`)));
}

function comparePartials({ stacked, point, units, linear }: Iterate, comparison: Comparison): void {
  const { n, layout, boundRows } = stacked;
  const { rowOf, columnOf, mirror } = layout;
  const differences = new AxisDifferences((x, G) => stacked.constraints(x, G), layout.length, stacked.program);
  const given = new Float64Array(layout.length);
  for (let i = 0; i < n; i++) {
    if (!differences.sample(point.x, point.G, i, differenceStep(point.x[i], units[i]))) continue;
    addCombination(
      given.fill(0),
      linear.jacobian,
      mirror,
      units.map((_, j) => Number(i === j)),
    );
    for (let k = 0; k < boundRows.offset; k++) {
      const place = (): string => {
        const { name, indices } = stacked.placeOf(k);
        return `${name}.partials(x)[${i}]${indices}`;
      };
      const size = Math.sqrt(linear.sizes[rowOf[k]] * linear.sizes[columnOf[k]]);
      // The quadratic shows how much of a difference may be truncation.
      const floor = (ABSOLUTE * size) / units[i] + Math.abs(differences.quadratic(k)) * differences.step;
      if (mirror[k] <= k) comparison.add(place, given[k], differences.slope(k), floor);
    }
  }
}

function compareGradient(iterate: Iterate, comparison: Comparison): void {
  const { stacked, point, units, linear, gradient, differences } = iterate;
  if (!stacked.program.gradient) return;
  const estimate = new Float64Array(stacked.n);
  differences.gradient(point, estimate);
  // Differences do not see across the linear equalities, so only the error along them counts.
  const error = units.map((unit, i) => unit * (estimate[i] - gradient[i]));
  linear.equalities?.space.project(error);
  const floor = ABSOLUTE * Math.max(iterate.objectiveScale, differences.change) + 10 * differences.noise;
  for (let i = 0; i < stacked.n; i++) {
    comparison.add(() => `gradient(x)[${i}]`, gradient[i], gradient[i] + error[i] / units[i], floor / units[i]);
  }
}

function compareHessian(iterate: Iterate, comparison: Comparison): void {
  const { stacked, point, units, linear } = iterate;
  const { n, program, layout } = stacked;
  if (!program.hessian || !program.gradient) return;
  const scale = iterate.objectiveScale || 1;
  // Any multiplier will do that is positive semidefinite, and gives every entry of G a weight like that of f.
  const M = Float64Array.from(layout.mirror, (mirrored, k) => (mirrored === k ? 1 : 0.5));
  linear.congruence(M, scale, M);
  const H = new Float64Array(n * n);
  stacked.hessian(point.x, M, H);
  const centre = new Float64Array(n);
  iterate.lagrangianGradient(M, centre);
  const other = stacked.newPoint();
  const lagrangianGradient = (x: Float64Array, out: Float64Array): void => {
    other.x.set(x);
    if (!stacked.admits(other)) return void out.fill(NaN);
    program.gradient?.(x, out);
    addAdjoint(out, stacked.jacobian(x, units), layout.mirror, M);
  };
  const differences = new AxisDifferences(lagrangianGradient, n, program);
  const size = Math.max(scale, largestMagnitude(H.map((entry, k) => entry * units[k % n] * units[Math.floor(k / n)])));
  for (let j = 0; j < n; j++) {
    if (stacked.isTied(j) || !differences.sample(point.x, centre, j, HESSIAN_STEP * units[j])) continue;
    for (let i = 0; i < n; i++) {
      const floor =
        (HESSIAN_ROOM * ABSOLUTE * size) / (units[i] * units[j]) +
        Math.abs(differences.quadratic(i)) * differences.step;
      comparison.add(() => `hessian(x, M)[${i}][${j}]`, H[i * n + j], differences.slope(i), floor);
    }
  }
}
