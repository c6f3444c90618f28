import { addAdjoint } from "../../core/coefficients";
import { seededRandom } from "../../core/random";
import { isFiniteArray } from "../../program/differences";
import { FeasibleDifferences } from "./feasible-differences";
import { randomInward } from "./interior";
import { Linearization } from "./linearization";
import type { Point, Program } from "./program";

/** The current point with its derivatives, and the trial point that may replace it. */
export class Iterate {
  point: Point;
  trial: Point;
  /** By variable, the distance over which it matters. */
  readonly units: Float64Array;
  readonly linear: Linearization;
  readonly gradient: Float64Array;
  private feasibleDifferences: FeasibleDifferences | undefined;

  constructor(readonly program: Program) {
    this.point = program.newPoint();
    this.trial = program.newPoint();
    this.units = new Float64Array(program.n);
    this.linear = new Linearization(program, this.units);
    this.gradient = new Float64Array(program.n);
  }

  get differences(): FeasibleDifferences {
    this.feasibleDifferences ??= new FeasibleDifferences(this.linear);
    return this.feasibleDifferences;
  }

  /** The error in an entry of units∘∇f. */
  get gradientNoise(): number {
    return this.program.problem.gradient ? 0 : this.differences.noise;
  }

  /** ‖units∘∇f‖∞: what moving one variable by its unit does to f. */
  get objectiveReach(): number {
    let reach = 0;
    for (let i = 0; i < this.units.length; i++) reach = Math.max(reach, Math.abs(this.gradient[i]) * this.units[i]);
    return reach;
  }

  /** Differentiates G and f at the point, which is feasible. False if a derivative is not finite. */
  differentiate(): boolean {
    const { problem } = this.program;
    if (!this.linear.update(this.point)) return false;
    if (problem.gradient) problem.gradient(this.point.x, this.gradient);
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
    const { program, linear, point, trial, units } = this;
    const u = randomInward(linear, point, radius, seededRandom(1))();
    for (let i = 0; i < u.length; i++) trial.x[i] = point.x[i] + radius * units[i] * u[i];
    program.clip(trial.x);
    if (!program.admits(trial)) return false;
    trial.f = program.problem.objective(trial.x);
    if (!Number.isFinite(trial.f) || !this.advance()) return false;
    look();
    return this.advance();
  }

  /** out = ∇f + DG*M */
  lagrangianGradient(M: Float64Array, out: Float64Array): void {
    for (let i = 0; i < out.length; i++) out[i] = this.gradient[i];
    addAdjoint(out, this.linear.jacobian, this.program.layout.mirror, M);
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

  private swap(): void {
    const { point } = this;
    this.point = this.trial;
    this.trial = point;
  }
}
