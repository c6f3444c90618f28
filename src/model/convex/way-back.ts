// A solve of the rewritten model, which speaks of the model as it was written.
import { readVector } from "../../core/input";
import type { StepReport } from "../../core/monitor";
import type { Options } from "../../core/options";
import type { Result } from "../../core/types";
import type { Kernel } from "../../kernel/kernel";
import type { ModelConstraint } from "../constraint";
import type { Algebra } from "../graph/algebra";
import { type Leaves, Values } from "../graph/evaluate";
import type { Model } from "../model";
import { minimizeModel } from "../solve/minimize";
import { excess } from "../solve/violations";
import { Unknowns } from "../unknowns";
import { checkMultipliers, userMultipliers } from "./multipliers";
import type { Reformulation, Rewritten } from "./reformulate";
import { liftStart } from "./starts";

const SETTLED = ["optimal", "almost-optimal", "unbounded"];

type Translation = (report: StepReport) => StepReport;

/** Options under which those who watch see each step in other terms. A translation that they have comes after this. */
export function translated(options: Options & { translate?: Translation }, first: Translation): typeof options {
  const { translate = (report) => report } = options;
  return Object.assign({}, options, { translate: (report: StepReport) => translate(first(report)) });
}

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

export function solveForm(kernel: Kernel, algebra: Algebra, model: Model, form: Form, options: Options): Result {
  const given = Object.assign({ isConvex: form.isConvex }, options);
  const result = form.rewritten
    ? new RewrittenSolve(kernel, algebra, model, form, form.rewritten).run(given)
    : minimizeModel(kernel, model, given);
  result.convex = form.isConvex || result.convex === true;
  // A conic program has no use for starts, and one minimum.
  if ((options.starts ?? 1) > 1 && result.status === "optimal") {
    result.localMinima ??= [{ x: [...result.x], objective: result.objective ?? 0, count: 1 }];
  }
  return result;
}

class RewrittenSolve {
  constructor(
    private readonly kernel: Kernel,
    private readonly algebra: Algebra,
    private readonly model: Model,
    private readonly form: Form,
    private readonly rewritten: Rewritten,
  ) {}

  run(options: Options): Result {
    const { kernel, model, form, rewritten } = this;
    const { cones, objective, isConic } = rewritten;
    const { variables, constraints, norms } = cones;
    form.fields ??= {
      definition: { ...model.definition, objective, maximize: false, constraints, norms, labels: new Map() },
      unknowns: new Unknowns([...model.unknowns.indices.keys(), ...variables.map(({ node }) => node)]),
      cache: {},
    };
    const { unknowns } = form.fields;
    const lift = (x: Float64Array, isWarm: boolean): Float64Array => {
      if (isWarm || !isConic) return liftStart(kernel, x, this.leavesAt(x), cones, unknowns, this.algebra, isWarm);
      return withRoomFor(x, unknowns.count);
    };
    const inner: Model = Object.assign(Object.create(Object.getPrototypeOf(model)), model, form.fields, {
      starts: new Map([...model.starts, ...variables.map(({ node }) => [node, node] as const)]),
      startingPoint: () => lift(model.startingPoint(), false),
    });
    const { warmStart } = options;
    const own = translated(options, (report) => this.shownStep(report));
    own.warmStart = warmStart && this.warmStart(warmStart, (x) => lift(x, true));
    const result = minimizeModel(kernel, inner, own);
    const shown = this.shownResult(result);
    form.results ??= new WeakMap();
    form.results.set(shown.x, result);
    return shown;
  }

  private warmStart(
    given: NonNullable<Options["warmStart"]>,
    lift: (x: Float64Array) => Float64Array,
  ): Options["warmStart"] {
    const { definition, unknowns } = this.model;
    const x = readVector(given.x, "warmStart.x", unknowns.count);
    if (given.multipliers === undefined) return { x: Array.from(lift(x)) };
    checkMultipliers(definition, given.multipliers);
    const whole = this.form.results?.get(given.x);
    if (!whole || x.some((entry, i) => entry !== whole.x[i])) return { x: Array.from(lift(x)) };
    return { ...whole, x: this.rewritten.isConic ? whole.x : Array.from(lift(x)) };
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

  private shownStep(report: StepReport): StepReport {
    const own = (list: number[]): number[] => list.slice(0, this.model.unknowns.count);
    const values = this.valuesAt(report.x);
    const largest = this.largestInequality(values, report.largestEigenvalue ?? -Infinity);
    return {
      ...report,
      x: own(report.x),
      d0: own(report.d0),
      d: own(report.d),
      objective: report.objective === null ? null : this.objective(values, report.objective),
      largestEigenvalue: largest > -Infinity ? largest : null,
    };
  }

  private shownResult({ hessian: _, ...result }: Result): Result {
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
