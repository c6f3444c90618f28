// Between a model as it was written and the one with cones and added variables that stands for it.
import { type StepReport, truncatedStep } from "../../core/budget";
import { readVector } from "../../core/input";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import { graphAlgebra } from "../compile/compile";
import type { ModelConstraint } from "../constraint";
import { checkMultipliers, userMultipliers } from "../convex/multipliers";
import type { Reformulation, Rewritten } from "../convex/reformulate";
import { liftStart } from "../convex/starts";
import type { Algebra } from "../graph/algebra";
import { type Leaves, Values } from "../graph/evaluate";
import type { Model } from "../model";
import { Unknowns } from "../unknowns";
import { excess } from "./violations";
import type { ModelReduction, WarmStart } from "./written";

const SETTLED = ["optimal", "almost-optimal", "unbounded"];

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
    const { definition, unknowns } = this.model;
    const x = readVector(given.x, "warmStart.x", unknowns.count);
    const lifted = (): number[] => Array.from(this.lift(x, true));
    if (given.multipliers === undefined) return { x: lifted() };
    checkMultipliers(definition, given.multipliers);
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
    const values = this.valuesAt(report.x);
    const largest = this.largestInequality(values, report.largestEigenvalue ?? -Infinity);
    return {
      ...truncatedStep(report, this.model.unknowns.count),
      objective: report.objective === null ? null : this.objective(values, report.objective),
      largestEigenvalue: largest > -Infinity ? largest : null,
    };
  }

  private lift(x: Float64Array, isWarm: boolean): Float64Array {
    return liftStart(
      this.kernel,
      x,
      this.leavesAt(x),
      this.rewritten.cones,
      this.program.unknowns,
      this.algebra,
      isWarm,
    );
  }

  private leavesAt(x: ArrayLike<number>): Leaves {
    const { unknowns, changed } = this.model;
    return (leaf) => unknowns.read(leaf, x) ?? changed.get(leaf);
  }

  private valuesAt(x: ArrayLike<number>): Values {
    return new Values(this.leavesAt(x), this.algebra);
  }

  /** The model's own objective, to be minimised. Just outside a domain, and for a system's norm, the solver's value serves. */
  private objective(values: Values, reported: number): number {
    const { objective, maximize } = this.model.definition;
    const own = objective ? values.of(objective)[0] : 0;
    return Number.isFinite(own) ? (maximize ? 0 - own : own) : reported;
  }

  /** By how much the worst of these constraints fails. For one that has no value here, the solver's figure stands in. */
  private worst(constraints: readonly ModelConstraint[], values: Values, reported: number): number {
    values.find(constraints.map(({ node }) => node));
    return constraints.reduce((most, { relation, node }) => {
      const own = excess(this.kernel, relation, values.of(node));
      return Math.max(most, own < Infinity ? own : reported);
    }, -Infinity);
  }

  private largestInequality(values: Values, reported: number): number {
    const inequalities = this.model.definition.constraints.filter(({ relation }) => relation !== "==");
    return this.worst(inequalities, values, reported);
  }

  /** A cone that holds to the tolerance may stand for a steep function, such as 1/x, that is far beyond its limit. */
  private keepsInside(values: Values): boolean {
    return this.rewritten.smoothOrder === 0 || this.largestInequality(values, Infinity) <= 0;
  }

  private asWritten({ hessian: _, ...result }: Result): Result {
    const { x, objective, multipliers, residuals, ray, localMinima } = result;
    const own = (list: number[]): number[] => list.slice(0, this.model.unknowns.count);
    const values = this.valuesAt(x);
    const violation = Math.max(0, this.worst(this.model.definition.constraints, values, residuals.violation));
    return {
      ...result,
      feasible: result.feasible && (SETTLED.includes(result.status) || this.keepsInside(values)),
      x: own(x),
      objective: objective === null ? null : this.objective(values, objective),
      multipliers: userMultipliers(this.model.definition, this.rewritten, multipliers, values),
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
