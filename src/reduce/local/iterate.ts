import { addAdjoint, addCombination } from "../../core/coefficients";
import { seededRandom } from "../../core/random";
import { isFiniteArray } from "../../program/differences";
import { clip, notFinite } from "../../program/feasibility";
import { FeasibleDifferences } from "./feasible-differences";
import { randomInward } from "./inward";
import { Linearization } from "./linearization";
import type { Point, Stacked } from "./stacked";

/** The current point with its derivatives, and the trial point that may replace it. */
export class Iterate {
  point: Point;
  trial: Point;
  /** By variable, the distance over which it matters. */
  readonly units: Float64Array;
  readonly linear: Linearization;
  readonly gradient: Float64Array;
  private feasibleDifferences: FeasibleDifferences | undefined;

  constructor(
    readonly stacked: Stacked,
    x: Float64Array,
  ) {
    this.point = stacked.newPoint();
    this.point.x.set(x);
    this.trial = stacked.newPoint();
    this.units = new Float64Array(stacked.n);
    this.linear = new Linearization(stacked, this.units);
    this.gradient = new Float64Array(stacked.n);
  }

  get differences(): FeasibleDifferences {
    this.feasibleDifferences ??= new FeasibleDifferences(this.linear);
    return this.feasibleDifferences;
  }

  /** ‖units∘∇f‖∞: what moving one variable by its unit does to f. */
  get objectiveScale(): number {
    return this.largestPerUnit(this.gradient);
  }

  largestPerUnit(gradient: Float64Array): number {
    let largest = 0;
    for (let i = 0; i < gradient.length; i++) largest = Math.max(largest, Math.abs(gradient[i]) * this.units[i]);
    return largest;
  }

  /** Differentiates G and f at the point, which is feasible. False if a derivative is not finite. */
  differentiate(): boolean {
    const { program } = this.stacked;
    if (!this.linear.update(this.point)) return false;
    if (program.gradient) program.gradient(this.point.x, this.gradient);
    else this.differences.gradient(this.point, this.gradient);
    return isFiniteArray(this.gradient);
  }

  /** Swaps the point and the trial, unless a derivative is not finite there. */
  advance(): boolean {
    this.swap();
    if (this.differentiate()) return true;
    this.swap();
    this.differentiate();
    return false;
  }

  /** Runs `look` with the iterate at a random feasible point within `radius` units, and returns. False if it found none. */
  visitNearby(radius: number, look: () => void): boolean {
    const { stacked, linear, point, trial, units } = this;
    const u = randomInward(linear, point, radius, seededRandom(1))();
    for (let i = 0; i < u.length; i++) trial.x[i] = point.x[i] + radius * units[i] * u[i];
    clip(stacked.program, trial.x);
    if (!stacked.admits(trial)) return false;
    trial.f = stacked.program.objective(trial.x);
    if (!Number.isFinite(trial.f) || !this.advance()) return false;
    look();
    return this.advance();
  }

  /** out = ∇f + DG*M */
  lagrangianGradient(M: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.gradient[i];
    addAdjoint(out, this.linear.jacobian, this.stacked.layout.mirror, M);
  }

  /** G + DG·d */
  predict(d: Float64Array): Float64Array {
    const G = this.point.G.slice();
    addCombination(G, this.linear.jacobian, this.stacked.layout.mirror, d);
    return G;
  }

  /** The length of a step in units: ‖d/units‖∞. */
  lengthOf(d: Float64Array): number {
    let length = 0;
    for (let i = 0; i < d.length; i++) length = Math.max(length, Math.abs(d[i]) / this.units[i]);
    return length;
  }

  distance(a: Float64Array, b: Float64Array): number {
    let distance = 0;
    for (let i = 0; i < a.length; i++) distance = Math.max(distance, Math.abs(a[i] - b[i]) / this.units[i]);
    return distance;
  }

  /** Names the derivative that is not finite at the start. */
  refuseDerivatives(): never {
    const { stacked, gradient } = this;
    const { starts, positions, values } = this.linear.jacobian;
    for (let i = 0; i < stacked.n; i++) {
      for (let k = starts[i]; k < starts[i + 1]; k++) {
        if (Number.isFinite(values[k])) continue;
        throw notFinite(`The derivative of ${stacked.placeOf(positions[k]).name} by x[${i}]`, values[k], "the start");
      }
    }
    const i = gradient.findIndex((value) => !Number.isFinite(value));
    throw notFinite(`The objective's gradient[${i}]`, gradient[i], "the first feasible point");
  }

  private swap(): void {
    const { point } = this;
    this.point = this.trial;
    this.trial = point;
  }
}
