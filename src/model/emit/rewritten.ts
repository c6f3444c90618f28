// Between a model as it was written and the one with cones and added variables that stands for it.
import { NONNEGATIVE_SCALAR } from "../../cones/nonnegative";
import { type StepReport, truncatedStep } from "../../core/budget";
import type { Result } from "../../core/types";
import { largestMagnitude } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { graphAlgebra } from "../compile/compile";
import type { ModelConstraint } from "../constraint";
import { userMultipliers } from "../convex/multipliers";
import type { Reformulation, Rewritten } from "../convex/reformulate";
import type { Algebra } from "../graph/algebra";
import { lazyValues, type ValueAt } from "../graph/evaluate";
import type { Model } from "../model";
import { Unknowns } from "../unknowns";
import { excess } from "./violations";
import type { ModelReduction, WarmStart } from "./written";

const SETTLED = ["optimal", "almost-optimal", "unbounded"];
/** How far an added variable starts from its function, as a share of that function's size. The first that fits is taken. */
const SLACKS = [0.1, 1e-3, 1e-6, 1e-10];

function withRoomFor(x: Float64Array, count: number): Float64Array {
  const longer = new Float64Array(count);
  longer.set(x);
  return longer;
}

/** A reformulation, with what is kept between its solves. */
export interface Form extends Reformulation {
  readonly margin: number;
  /** What the rewritten model has in place of the model's own. */
  fields?: Pick<Model, "unknowns" | "cache"> & { definition: object };
  /** By the x of a result, the whole of it, so that a warm start finds the multipliers of the added cones. */
  results?: WeakMap<object, Result>;
}

export class Rewriting implements ModelReduction {
  readonly name = "rewriting";
  readonly program: Model;
  private readonly algebra: Algebra;

  constructor(
    private readonly kernel: Kernel,
    private readonly model: Model,
    private readonly form: Form,
    private readonly rewritten: Rewritten,
  ) {
    const { cones, objective, isConic } = rewritten;
    const { variables, constraints, norms } = cones;
    this.algebra = graphAlgebra(kernel);
    form.fields ??= {
      definition: { ...model.definition, objective, maximize: false, constraints, norms, labels: new Map() },
      unknowns: new Unknowns([...model.unknowns.indices.keys(), ...variables.map(({ node }) => node)]),
      cache: {},
    };
    const { count } = form.fields.unknowns;
    this.program = Object.assign(Object.create(Object.getPrototypeOf(model)), model, form.fields, {
      starts: new Map([...model.starts, ...variables.map(({ node }) => [node, node] as const)]),
      startingPoint: () =>
        isConic ? withRoomFor(model.startingPoint(), count) : this.lift(model.startingPoint(), false),
    });
  }

  apply(given: WarmStart): WarmStart {
    const x = Float64Array.from(given.x);
    const lifted = (): number[] => Array.from(this.lift(x, true));
    if (given.multipliers === undefined) return { x: lifted() };
    const whole = this.form.results?.get(given.x);
    if (!whole || x.some((entry, i) => entry !== whole.x[i])) return { x: lifted() };
    return { ...whole, x: this.rewritten.isConic ? whole.x : lifted() };
  }

  invert(whole: Result): Result {
    const result = this.asWritten(whole);
    this.form.results ??= new WeakMap();
    this.form.results.set(result.x, whole);
    return result;
  }

  show(report: StepReport): StepReport {
    const valueAt = this.valuesAt(report.x);
    const largest = this.largestInequality(valueAt, report.largestEigenvalue ?? -Infinity);
    return {
      ...truncatedStep(report, this.model.unknowns.count),
      objective: report.objective === null ? null : this.objective(valueAt, report.objective),
      largestEigenvalue: largest > -Infinity ? largest : null,
    };
  }

  /**
   * The user's start, followed by the added variables, each strictly beyond its function. They are as far off as the
   * constraints allow, so that a feasible start stays feasible.
   */
  private lift(given: Float64Array, isWarm: boolean): Float64Array {
    const { variables, constraints } = this.rewritten.cones;
    const { unknowns } = this.program;
    let best = { x: given, broken: Infinity };
    for (const slack of SLACKS.slice(isWarm ? 1 : 0)) {
      const x = withRoomFor(given, unknowns.count);
      const valueAt = this.valuesAt(x);
      for (const { node, start, side = 0 } of variables) {
        const exact = start ? valueAt(start).map((v) => (Number.isFinite(v) ? v : 0)) : new Float64Array(1);
        const room = side * slack * (largestMagnitude(exact) || 1);
        const beyond = exact.map((value) => value + room);
        unknowns.write(node, beyond, x);
      }
      let broken = 0;
      for (const { relation, node } of constraints) {
        if (relation === "==") continue;
        const entries = valueAt(node);
        // A matrix is judged by its diagonal alone.
        const [cone, order] = typeof relation === "object" ? [relation, node.columns] : [NONNEGATIVE_SCALAR, 1];
        for (let offset = 0; offset < entries.length; offset += relation === "<<" ? node.columns + 1 : order) {
          if (cone.excess(this.kernel, { cone, order, offset }, entries, 0) > 0) broken++;
        }
      }
      if (broken < best.broken) best = { x, broken };
      if (broken === 0) break;
    }
    return best.x;
  }

  private valuesAt(x: ArrayLike<number>): ValueAt {
    const { unknowns, changed } = this.program;
    return lazyValues((leaf) => unknowns.read(leaf, x) ?? changed.get(leaf), this.algebra);
  }

  /** The model's own objective, to be minimised. Just outside a domain, and for a system's norm, the solver's value serves. */
  private objective(valueAt: ValueAt, reported: number): number {
    const { objective, maximize } = this.model.definition;
    const own = objective ? valueAt(objective)[0] : 0;
    return Number.isFinite(own) ? (maximize ? 0 - own : own) : reported;
  }

  /** By how much the worst of these constraints fails. For one that has no value here, the solver's figure stands in. */
  private worst(constraints: readonly ModelConstraint[], valueAt: ValueAt, reported: number): number {
    return constraints.reduce((most, { relation, node }) => {
      const own = excess(this.kernel, relation, valueAt(node));
      return Math.max(most, own < Infinity ? own : reported);
    }, -Infinity);
  }

  private largestInequality(valueAt: ValueAt, reported: number): number {
    const inequalities = this.model.definition.constraints.filter(({ relation }) => relation !== "==");
    return this.worst(inequalities, valueAt, reported);
  }

  private asWritten({ hessian: _, ...result }: Result): Result {
    const { x, objective, multipliers, residuals, ray, localMinima } = result;
    const own = (list: number[]): number[] => list.slice(0, this.model.unknowns.count);
    const valueAt = this.valuesAt(x);
    const violation = Math.max(0, this.worst(this.model.definition.constraints, valueAt, residuals.violation));
    // A cone that holds to the tolerance may stand for a steep function, such as 1/x, that is far beyond its limit.
    const isTrusted = SETTLED.includes(result.status) || this.rewritten.smoothOrder === 0;
    return {
      ...result,
      feasible: result.feasible && (isTrusted || this.largestInequality(valueAt, Infinity) <= 0),
      x: own(x),
      objective: objective === null ? null : this.objective(valueAt, objective),
      multipliers: userMultipliers(this.model.definition, this.rewritten, multipliers, valueAt),
      residuals: { ...residuals, violation },
      ...(ray && { ray: own(ray) }),
      ...(localMinima && {
        localMinima: localMinima.map((found) => ({
          ...found,
          x: own(found.x),
          objective: this.objective(this.valuesAt(found.x), found.objective),
        })),
      }),
    };
  }
}
