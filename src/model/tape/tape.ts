import { NlsdpError } from "../../core/errors";
import { Intermediates } from "./intermediates";
import { CURVATURE, OUTPUT, PARTS, type Step } from "./step";
import type { Store } from "./store";

const DIFFERENTIATED = PARTS.constraints | CURVATURE;
/** A row is dense if it has this many derivatives, and one of these shares of all the variables. */
const LEAST_DENSE = 32;
const DENSE_SHARES = [1 / 2, 1 / 8];
/** More intermediates are worth having if they make the derivatives this many times smaller, unless small anyway. */
const LEAST_GAIN = 4;
const SMALL_DERIVATIVES = 50_000;

/**
 * Runs steps, each at most once for each x. Constants, and the derivatives of affine steps, are computed once for each
 * solve. Parts of the model are named by the bits of the steps' `needs`.
 */
export class Tape {
  intermediates: Intermediates;
  private clock = 1;
  private chainedAt = 0;
  private constantsSetAt = 1;
  private readonly stepsByParts = new Map<number, readonly Step[]>();

  constructor(
    readonly store: Store,
    private readonly steps: readonly Step[],
  ) {
    store.allocate();
    this.intermediates = new Intermediates(store);
    this.chooseIntermediates(this.stepsOf(DIFFERENTIATED));
    store.derivatives.allocateValues();
  }

  stepsOf(parts: number): readonly Step[] {
    const known = this.stepsByParts.get(parts);
    if (known) return known;
    const steps = this.steps.filter(({ needs }) => needs & parts);
    this.stepsByParts.set(parts, steps);
    return steps;
  }

  /** Forgets every result, since the constants have new values. */
  reset(): void {
    this.constantsSetAt = ++this.clock;
  }

  evaluate(parts: number, x: Float64Array): Float64Array {
    const present = this.store.x;
    let same = 0;
    while (same < x.length && x[same] === present[same]) same++;
    if (same < x.length) {
      present.set(x);
      this.clock++;
    }
    for (const step of this.stepsOf(parts)) {
      if (step.evaluatedAt >= (step.degree === 0 ? this.constantsSetAt : this.clock)) continue;
      step.evaluate();
      step.evaluatedAt = this.clock;
    }
    return this.store.values;
  }

  /** For steps beyond those whose patterns were found at first. */
  findPatterns(steps: readonly Step[]): void {
    for (const step of steps) {
      if (step.differentiatedAt >= 0) continue;
      step.findPattern();
      step.differentiatedAt = 0;
    }
    this.store.derivatives.allocateValues();
  }

  /** Computes the rows of derivatives of steps that are evaluated, and whose patterns are found. */
  differentiate(steps: readonly Step[]): void {
    const { intermediates } = this;
    for (const step of steps) {
      if (step.differentiatedAt >= (step.degree <= 1 ? this.constantsSetAt : this.clock)) continue;
      step.linearize();
      if (intermediates.count > 0) intermediates.swap(step);
      step.differentiate();
      if (intermediates.count > 0) intermediates.swap(step);
      step.differentiatedAt = this.clock;
    }
  }

  /** Computes the gradients of the intermediates at the present x. */
  chain(): void {
    if (this.chainedAt === this.clock) return;
    this.chainedAt = this.clock;
    this.evaluate(DIFFERENTIATED, this.store.x);
    this.differentiate(this.stepsOf(DIFFERENTIATED));
    this.intermediates.refresh();
  }

  /** Makes all adjoints zero, and gives them for the caller to seed. */
  seeds(): Float64Array {
    return this.store.adjoints.fill(0);
  }

  /** The gradient of Σ seed·entry, for evaluated parts. */
  gradient(parts: number, out: Float64Array): void {
    this.backward(parts, 1);
    const { adjoints } = this.store;
    for (let i = 0; i < out.length; i++) out[i] = adjoints[1 + i];
  }

  /** Passes the seeds back to the results of this degree and above. */
  backward(parts: number, leastDegree: number): void {
    const steps = this.stepsOf(parts);
    for (let s = steps.length - 1; s >= 0; s--) {
      if (steps[s].degree < leastDegree) continue;
      steps[s].linearize();
      steps[s].backward(leastDegree);
    }
  }

  /** Finds the patterns with the most intermediates; and then with the fewest that do nearly as well. */
  private chooseIntermediates(steps: readonly Step[]): void {
    const { derivatives, unknowns } = this.store;
    const lengths = [Infinity, ...DENSE_SHARES.map((share) => Math.max(LEAST_DENSE, share * unknowns))];
    const shortest = lengths.pop() as number;
    const allowed = LEAST_GAIN * this.findFirstPatterns(steps, shortest) + SMALL_DERIVATIVES;
    if (this.intermediates.count === 0) return;
    for (const least of lengths) {
      try {
        if (derivatives.within(allowed, () => this.findFirstPatterns(steps, least)) <= allowed) return;
      } catch (error) {
        if (!(error instanceof NlsdpError)) throw error;
      }
    }
    this.findFirstPatterns(steps, shortest);
  }

  /** Returns the number of first derivatives, plus that of the second ones which the longest curved row may bring. */
  private findFirstPatterns(steps: readonly Step[], leastDense: number): number {
    const { derivatives } = this.store;
    derivatives.restart();
    this.intermediates = new Intermediates(this.store);
    let longest = 0;
    for (const step of steps) {
      step.findPattern();
      step.differentiatedAt = 0;
      const isRead = (step.needs & CURVATURE) !== 0;
      const mayFill = isRead || (step.degree > 1 && !(step.needs & OUTPUT));
      if (mayFill && leastDense <= this.store.unknowns) this.intermediates.take(step, leastDense);
      if (isRead) for (const row of step.results) longest = Math.max(longest, derivatives.length(row));
    }
    return derivatives.size + longest ** 2;
  }
}
