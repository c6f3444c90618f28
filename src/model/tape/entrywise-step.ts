import { BINARY } from "../graph/evaluate";
import { OuterProducts } from "./outer-products";
import type { Coupling, Tag } from "./step";
import type { Store } from "./store";
import { interleaved, LinearStep } from "./sum-steps";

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

const POWER: Rule = {
  value: BINARY.power,
  da: (a, p) => (p === 2 ? 2 * a : p && p * a ** (p - 1)),
  daa: (a, p) => (p === 2 ? 2 : a === 0 && p >= 0 && p < 2 ? 0 : p * (p - 1) * a ** (p - 2)),
};

// On the edge of an implied domain there is no derivative, so there is no value either, and a step that ends there is
// shortened. A norm has no derivative at zero; 0 is a subgradient. So it is for a power of what cannot be negative.
const RULES = {
  exp: { value: Math.exp, da: (_a, _b, v) => v, daa: (_a, _b, v) => v },
  log: { value: (a) => (a > 0 ? Math.log(a) : NaN), da: (a) => 1 / a, daa: (a) => -1 / (a * a) },
  sqrt: { value: (a) => (a > 0 ? Math.sqrt(a) : NaN), da: (_a, _b, v) => 0.5 / v, daa: (a, _b, v) => -0.25 / (a * v) },
  root: { value: Math.sqrt, da: (a, _b, v) => a && 0.5 / v, daa: (a, _b, v) => a * v && -0.25 / (a * v) },
  sin: { value: Math.sin, da: Math.cos, daa: (_a, _b, v) => -v },
  cos: { value: Math.cos, da: (a) => -Math.sin(a), daa: (_a, _b, v) => -v },
  tan: { value: Math.tan, da: (_a, _b, v) => 1 + v * v, daa: (_a, _b, v) => 2 * v * (1 + v * v) },
  atan: { value: Math.atan, da: (a) => 1 / (1 + a * a), daa: (a) => (-2 * a) / (1 + a * a) ** 2 },
  tanh: { value: Math.tanh, da: (a) => Math.cosh(a) ** -2, daa: (a, _b, v) => -2 * v * Math.cosh(a) ** -2 },
  divide: {
    value: BINARY.divide,
    da: (_a, b) => 1 / b,
    db: (_a, b, v) => -v / b,
    dab: (_a, b) => -1 / (b * b),
    dbb: (_a, b, v) => (2 * v) / (b * b),
  },
  power: POWER,
  unsignedPower: { ...POWER, da: (a, p, v) => (a === 0 && p > 0 && p < 1 ? 0 : POWER.da(a, p, v)) },
} satisfies Record<string, Rule>;

export type RuleName = keyof typeof RULES;

/** One kind of second derivative: the rows that it pairs, and its formula. `share` is ½ where a row meets itself. */
type Curvature = readonly [left: Int32Array, right: Int32Array, formula: Formula, share: number];

/** A function applied entry by entry. */
export class EntrywiseStep extends LinearStep {
  private readonly rule: Rule;
  private readonly curvatures: Curvature[] = [];

  /** For each result, `a` and `b` are its arguments' entries. `varying` has a bit for each. */
  constructor(
    store: Store,
    tag: Tag,
    results: Int32Array,
    name: RuleName,
    private readonly a: Int32Array,
    private readonly b: Int32Array,
    varying: number,
  ) {
    const rule: Rule = RULES[name];
    const { db, daa, dab, dbb } = rule;
    const sources = db ? interleaved(a, b) : a;
    const starts = new Int32Array(results.length + 1).map((_, e) => (db ? 2 * e : e));
    super(store, tag, results, starts, sources, new Float64Array(sources.length));
    this.rule = rule;
    if (daa) this.curvatures.push([a, a, daa, 0.5]);
    if (dab && varying === 3) this.curvatures.push([a, b, dab, 1]);
    if (dbb && varying & 2) this.curvatures.push([b, b, dbb, 0.5]);
    this.isCurved = this.curvatures.length > 0;
  }

  override evaluate(): void {
    const { values } = this.store;
    const { results, a, b } = this;
    const { value } = this.rule;
    for (let e = 0; e < results.length; e++) values[results[e]] = value(values[a[e]], values[b[e]]);
  }

  protected override computePartials(): void {
    const { da, db } = this.rule;
    for (let e = 0, t = 0; e < this.results.length; e++) {
      this.factors[t++] = this.at(da, e);
      if (db) this.factors[t++] = this.at(db, e);
    }
  }

  protected override planCurvature(): OuterProducts[] {
    const { store, results } = this;
    return this.curvatures.map(
      ([left, right, formula, share]) =>
        new OuterProducts(store, left, right, (weights) => {
          for (let e = 0; e < results.length; e++) {
            const adjoint = store.adjoints[results[e]];
            weights[e] = adjoint && share * adjoint * this.at(formula, e);
          }
        }),
    );
  }

  override couplings(): Coupling[] {
    const { derivatives } = this.store;
    return this.curvatures.flatMap(([a, b]) =>
      Array.from(a, (_, e): Coupling => [derivatives.union(a, e, e + 1), derivatives.union(b, e, e + 1)]),
    );
  }

  private at(formula: Formula, e: number): number {
    const { values } = this.store;
    return formula(values[this.a[e]], values[this.b[e]], values[this.results[e]]);
  }
}
