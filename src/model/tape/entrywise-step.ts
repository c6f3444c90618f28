import { BINARY } from "../graph/evaluate";
import { entryCount, type Op } from "../graph/node";
import { OuterProducts } from "./row-products";
import type { HalfHessian } from "./sparse-hessian";
import { type Coupling, type Slot, Step, type Store } from "./store";

type Formula = (a: number, b: number, value: number) => number;

/** A function of one or two entries, with the partial derivatives that are not zero. */
interface Rule {
  value: (a: number, b: number) => number;
  da: Formula;
  db?: Formula;
  daa?: Formula;
  dab?: Formula;
  dbb?: Formula;
}

// On the edge of an implied domain there is no derivative, so there is no value either, and a step that ends there is
// shortened. A norm has no derivative at zero; 0 is a subgradient.
const RULES: Record<string, Rule> = {
  exp: { value: Math.exp, da: (_a, _b, v) => v, daa: (_a, _b, v) => v },
  log: { value: (a) => (a > 0 ? Math.log(a) : NaN), da: (a) => 1 / a, daa: (a) => -1 / (a * a) },
  sqrt: { value: (a) => (a > 0 ? Math.sqrt(a) : NaN), da: (_a, _b, v) => 0.5 / v, daa: (a, _b, v) => -0.25 / (a * v) },
  root: { value: Math.sqrt, da: (a, _b, v) => a && 0.5 / v, daa: (a, _b, v) => a * v && -0.25 / (a * v) },
  sin: { value: Math.sin, da: Math.cos, daa: (_a, _b, v) => -v },
  cos: { value: Math.cos, da: (a) => -Math.sin(a), daa: (_a, _b, v) => -v },
  tan: { value: Math.tan, da: (_a, _b, v) => 1 + v * v, daa: (_a, _b, v) => 2 * v * (1 + v * v) },
  atan: { value: Math.atan, da: (a) => 1 / (1 + a * a), daa: (a) => (-2 * a) / (1 + a * a) ** 2 },
  tanh: { value: Math.tanh, da: (a) => Math.cosh(a) ** -2, daa: (a, _b, v) => -2 * v * Math.cosh(a) ** -2 },
  multiply: { value: BINARY.multiply, da: (_a, b) => b, db: (a) => a, dab: () => 1 },
  divide: {
    value: BINARY.divide,
    da: (_a, b) => 1 / b,
    db: (_a, b, v) => -v / b,
    dab: (_a, b) => -1 / (b * b),
    dbb: (_a, b, v) => (2 * v) / (b * b),
  },
  power: {
    value: BINARY.power,
    da: (a, p) => (p === 2 ? 2 * a : p && p * a ** (p - 1)),
    daa: (a, p) => (p === 2 ? 2 : a === 0 && p >= 0 && p < 2 ? 0 : p * (p - 1) * a ** (p - 2)),
  },
};

/** One kind of second derivative: the rows that it pairs, and its formula. `share` is ½ where a row meets itself. */
type Curvature = readonly [left: Int32Array, right: Int32Array, formula: Formula, share: number];

/** An argument, read where its entries already are on the tape. */
export interface Argument {
  readonly degree: number;
  readonly slots: readonly Slot[];
  /** Where the argument of the result's entry e is. */
  place(e: number): number;
}

/** A function applied entry by entry. It visits only the entries that can be nonzero. */
export class EntrywiseStep extends Step {
  private readonly rule: Rule;
  /** For each entry visited, where the result and the two arguments are. */
  private readonly results: Int32Array;
  private readonly a: Int32Array;
  private readonly b: Int32Array;
  private readonly da: Formula | undefined;
  private readonly db: Formula | undefined;
  private readonly curvatures: Curvature[] = [];
  private outerProducts: OuterProducts[] = [];

  constructor(store: Store, out: Slot, op: Op, [A, B = A]: readonly Argument[]) {
    super(store, out, [...A.slots, ...B.slots]);
    const { canBeNonzero } = store;
    const keepsZero = op === "multiply" || op === "sqrt" || (op === "divide" && B.degree === 0);
    const visited: number[] = [];
    for (let e = 0; e < entryCount(out); e++) {
      const isZero = canBeNonzero[A.place(e)] ? op === "multiply" && !canBeNonzero[B.place(e)] : keepsZero;
      if (isZero) canBeNonzero[out.offset + e] = 0;
      else visited.push(e);
    }
    const entries = new Int32Array(visited);
    this.rule = RULES[op] as Rule;
    this.results = entries.map((e) => out.offset + e);
    this.a = entries.map(A.place);
    this.b = A === B ? this.a : entries.map(B.place);
    const { da, db, daa, dab, dbb } = this.rule;
    this.da = A.degree > 0 ? da : undefined;
    this.db = B.degree > 0 ? db : undefined;
    if (this.da && daa) this.curvatures.push([this.a, this.a, daa, 0.5]);
    if (this.da && this.db && dab) this.curvatures.push([this.a, this.b, dab, 1]);
    if (this.db && dbb) this.curvatures.push([this.b, this.b, dbb, 0.5]);
    if (this.curvatures.length > 0) this.curvatureReads = this.inputs;
  }

  evaluate(): void {
    const { values } = this.store;
    const { results, a, b } = this;
    const { value } = this.rule;
    for (let e = 0; e < results.length; e++) values[results[e]] = value(values[a[e]], values[b[e]]);
  }

  findPattern(): void {
    const { derivatives } = this.store;
    for (let e = 0; e < this.results.length; e++) {
      derivatives.include(this.a[e]);
      derivatives.include(this.b[e]);
      derivatives.closePattern(this.results[e]);
    }
  }

  differentiate(): void {
    const { derivatives } = this.store;
    const { results, a, b, da, db } = this;
    for (let e = 0; e < results.length; e++) {
      if (da && db) derivatives.clear(results[e], 1);
      if (da) derivatives.copy(results[e], this.at(da, e), a[e]);
      if (da && db) {
        derivatives.open(results[e]);
        derivatives.add(this.at(db, e), b[e]);
      } else if (db) derivatives.copy(results[e], this.at(db, e), b[e]);
    }
  }

  backward(): void {
    const { adjoints } = this.store;
    const { results, a, b, da, db } = this;
    for (let e = 0; e < results.length; e++) {
      const adjoint = adjoints[results[e]];
      if (adjoint === 0) continue;
      if (da) adjoints[a[e]] += adjoint * this.at(da, e);
      if (db) adjoints[b[e]] += adjoint * this.at(db, e);
    }
  }

  override planCurvature(): OuterProducts[] {
    this.outerProducts = this.curvatures.map(([left, right]) => new OuterProducts(this.store, left, right));
    return this.outerProducts;
  }

  override addCurvature(half: HalfHessian): void {
    const { adjoints } = this.store;
    for (const [c, [, , formula, share]] of this.curvatures.entries()) {
      this.outerProducts[c].add(half, (e) => {
        const adjoint = adjoints[this.results[e]];
        return adjoint && share * adjoint * this.at(formula, e);
      });
    }
  }

  override couplings(): Coupling[] {
    const { derivatives } = this.store;
    return this.curvatures.flatMap(([left, right]): Coupling[] => {
      // Where one entry meets all the others, one pair says it all.
      const isShared = [left, right].some((rows) => rows.every((row) => row === rows[0]));
      if (isShared) return [[derivatives.union(left), derivatives.union(right)]];
      return Array.from(left, (row, e) => [derivatives.union([row]), derivatives.union([right[e]])]);
    });
  }

  private at(formula: Formula, e: number): number {
    const { values } = this.store;
    return formula(values[this.a[e]], values[this.b[e]], values[this.results[e]]);
  }
}
