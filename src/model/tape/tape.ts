import { VariableStep } from "./linear-steps";
import type { OuterProducts } from "./row-products";
import type { HalfHessian } from "./sparse-hessian";
import type { Coupling, Slot, Step, Store } from "./store";

/** The steps that some outputs need, in order, and what has been planned for them. */
export interface Program {
  readonly steps: readonly Step[];
  /** The tape's clock when they last ran. */
  evaluatedAt?: number;
  /** The steps with curvature, and the steps whose derivatives those read. Found when first needed. */
  curvature?: { curved: readonly Step[]; reads: readonly Step[] };
}

/** Runs steps, each at most once for each x. The derivatives of an affine step are computed once for each solve. */
export class Tape {
  private clock = 1;
  private constantsSetAt = 1;
  private readonly planned = new Map<Step, OuterProducts[]>();

  constructor(
    readonly store: Store,
    private readonly steps: readonly Step[],
  ) {
    store.allocate();
  }

  program(outputs: readonly Slot[]): Program {
    const needed = new Set(outputs.map(({ step }) => step));
    for (let s = this.steps.length - 1; s >= 0; s--) {
      if (needed.has(this.steps[s])) for (const { step } of this.steps[s].inputs) needed.add(step);
    }
    return { steps: this.steps.filter((step) => needed.has(step)) };
  }

  /** Forgets every result, since the constants have new values. */
  reset(): void {
    this.constantsSetAt = ++this.clock;
  }

  evaluate(program: Program, x: Float64Array): void {
    const present = this.store.x;
    let same = 0;
    while (same < x.length && x[same] === present[same]) same++;
    if (same < x.length) {
      present.set(x);
      this.clock++;
    }
    if (program.evaluatedAt === this.clock) return;
    program.evaluatedAt = this.clock;
    for (const step of program.steps) {
      if (step.evaluatedAt === this.clock) continue;
      step.evaluate();
      step.evaluatedAt = this.clock;
    }
  }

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
    for (const step of steps) {
      if (step.differentiatedAt >= (step.out.degree <= 1 ? this.constantsSetAt : this.clock)) continue;
      step.differentiate();
      step.differentiatedAt = this.clock;
    }
  }

  /** Makes all adjoints zero, and gives them for the caller to seed. */
  seeds(): Float64Array {
    return this.store.adjoints.fill(0);
  }

  /** The gradient of Σ seed·entry, for an evaluated program. */
  gradient(program: Program, out: Float64Array): void {
    this.backward(program, 1);
    out.fill(0);
    for (const step of program.steps) if (step instanceof VariableStep) step.addGradient(out);
  }

  /** The Hessian of Σ seed·entry, for an evaluated program. */
  hessian(program: Program, out: Float64Array): void {
    const order = this.store.x.length;
    this.addCurvature(program, { values: out.fill(0), order });
    if (this.curvatureOf(program).curved.length > 0) addTranspose(out, order);
  }

  /** The sums that make up the Hessians of a program. */
  sumsOf(program: Program): OuterProducts[] {
    return this.curvatureOf(program).curved.flatMap((step) => this.plan(step));
  }

  addCurvature(program: Program, half: HalfHessian): void {
    const { curved, reads } = this.curvatureOf(program);
    for (const step of curved) this.plan(step);
    this.store.derivatives.allocateValues();
    this.differentiate(reads);
    this.backward(program, 2);
    for (const step of curved) step.addCurvature(half);
  }

  private plan(step: Step): OuterProducts[] {
    const sums = this.planned.get(step) ?? step.planCurvature();
    this.planned.set(step, sums);
    return sums;
  }

  couplings(program: Program): Coupling[] {
    const all = this.curvatureOf(program).curved.flatMap((step) => step.couplings());
    return all.filter((pair) => pair.every(({ length }) => length > 0));
  }

  private backward({ steps }: Program, leastDegree: number): void {
    for (let s = steps.length - 1; s >= 0; s--) if (steps[s].out.degree >= leastDegree) steps[s].backward(leastDegree);
  }

  private curvatureOf(program: Program): NonNullable<Program["curvature"]> {
    if (program.curvature) return program.curvature;
    const curved = program.steps.filter(({ curvatureReads }) => curvatureReads.length > 0);
    const reads = this.program(curved.flatMap(({ curvatureReads }) => curvatureReads)).steps;
    this.findPatterns(reads);
    program.curvature = { curved, reads };
    return program.curvature;
  }
}

/** H becomes H + Hᵀ. */
function addTranspose(H: Float64Array, n: number): void {
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) H[i * n + j] = H[j * n + i] = H[i * n + j] + H[j * n + i];
  }
}
