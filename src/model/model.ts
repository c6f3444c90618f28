import { NlsdpError } from "../core/errors";
import { describe, invalid, isList, readFields, readVector, suggest } from "../core/input";
import type { PlainValue, Result } from "../core/types";
import type { Compiled } from "./compile/compiled";
import type { Prepared } from "./compile/prepared";
import type { ModelConstraint } from "./constraint";
import { type Declared, leafStarts, pairItems, parameterValues } from "./declared";
import { checkLeaves, type Definition, readDefinition, readRecord } from "./definition";
import { type Data, type Expression, isExpression, type Operand, toExpression } from "./expression";
import { partsOf } from "./functions/complex";
import { holds } from "./functions/real";
import { type Alter, Evaluator, type Leaves, lazyValues } from "./graph/evaluate";
import type { Node } from "./graph/node";
import { type Kind, toPlainParts, type ValueIn, type ValueOf } from "./kinds";
import { readModel } from "./stored/read";
import { type ModelData, writeModel } from "./stored/write";
import { Unknowns } from "./unknowns";

type Named = Record<string, Expression>;
/** Each name has an expression, or a list of them. */
export type Declarations = Record<string, Declared>;
type Starts<V> = { [Name in keyof V]?: Operand | readonly Operand[] };
type Labelled = Record<string, ModelConstraint | readonly ModelConstraint[]>;
/** Constraints by label, or a list of constraints, in which any item may be such a record. */
type Constraints = Labelled | readonly (ModelConstraint | Labelled)[];

/** What `new Model` takes. */
export interface ModelDefinition<V extends Declarations = Named, C extends Constraints = Constraints> {
  /** Every variable, by its name. */
  variables: V;
  /** Every parameter, by its name. */
  parameters?: Declarations;
  /** At most one of the two. With neither, any feasible point is the answer. */
  minimize?: Operand;
  maximize?: Operand;
  subjectTo?: C;
  /** Starting values. A number fills every entry, and the default is zero. */
  start?: Starts<NoInfer<V>>;
}

type ValueOfDeclared<D> = D extends readonly (infer Item)[]
  ? ValueOfDeclared<Item>[]
  : D extends { readonly kind: infer K extends Kind; readonly field?: infer F }
    ? ValueIn<K, F>
    : never;
type Values<V> = { [Name in keyof V]: ValueOfDeclared<V[Name]> };
/** A constraint between complex sides has a real multiplier if their difference is real by its algebra. */
type MultiplierIn<K extends Kind, F> = ValueOf<K> | ValueIn<K, F>;
type Multiplier<C> = C extends readonly (infer Item)[]
  ? Multiplier<Item>[]
  : C extends ModelConstraint<infer K, infer F>
    ? MultiplierIn<K, F>
    : never;

/** A {@link Result} with the variables and the labelled constraints' multipliers by name. */
export type ModelResult<M extends Model<Declarations> = Model> =
  M extends Model<infer V, infer C>
    ? Result & {
        values: Values<V>;
        multipliersByLabel: C extends Labelled
          ? { -readonly [Label in keyof C]: Multiplier<C[Label]> }
          : Record<string, PlainValue | PlainValue[]>;
      }
    : never;

function unknownName(known: ReadonlyMap<string, Declared>, name: string, what: string): never {
  const advice = known.size > 0 ? suggest(name, [...known.keys()]) : "It has none.";
  throw new NlsdpError("unknown-name", `The model has no ${what} ${describe(name)}. ${advice}`);
}

/** An optimisation problem over matrix expressions. It never changes, and is compiled when it is first solved. */
export class Model<V extends Declarations = Named, C extends Constraints = Constraints> {
  /** The variables by name, in the order in which they lie in a result's `x`. */
  readonly variables: V;
  /** Only its type matters: it lets a result know the labels. */
  declare readonly constraintTypes?: C;
  /** @internal */
  readonly definition: Definition;
  /** @internal */
  readonly unknowns: Unknowns;
  /** @internal The parameters that `with` has given new values. */
  readonly changed: ReadonlyMap<Node, Float64Array> = new Map();
  /** @internal */
  readonly starts: ReadonlyMap<Node, Node> = new Map();
  /** @internal Shared with the models that `with` makes. A solve takes the compiled form out while it uses it. */
  readonly cache: {
    prepared?: Prepared;
    compiled?: Compiled;
    evaluator?: Evaluator;
    /** The norm of a system needs a kernel, which a model has only once a solve has lent it one. */
    norms?: Alter;
  } = {};

  constructor(definition: ModelDefinition<V, C>) {
    this.definition = readDefinition(definition);
    this.variables = Object.fromEntries(this.definition.declared.variables) as V;
    this.unknowns = new Unknowns(Array.from(this.definition.variables.values(), ({ node }) => node));
    this.starts = this.readStarts(definition.start);
  }

  /** The same model with new values of some parameters, or new starts. The two share their compiled form. */
  with(changes: { parameters?: Record<string, Data | readonly Data[]>; start?: Starts<V> }): Model<V, C> {
    const { parameters, start } = readFields(changes, "The argument of with", ["parameters", "start"]);
    const fields = { changed: this.readParameters(parameters), starts: this.readStarts(start) };
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, fields);
  }

  /** The variables by name, at a result or at the iterate that `onIteration` is given. */
  values(point: { x: ArrayLike<number> }): Values<V> {
    const declared = [...this.definition.declared.variables];
    const valueAt = lazyValues(this.leavesAt(point));
    const plain = ({ parts, kind }: Expression): unknown => toPlainParts(partsOf(parts).map(valueAt), parts.re, kind);
    const entries = declared.map(([name, items]) => [name, isExpression(items) ? plain(items) : items.map(plain)]);
    return Object.fromEntries(entries);
  }

  /** The value of a variable, or of any expression in the model's variables, at a result or an iterate. */
  value<K extends Kind, F>(expression: Expression<K, F>, point: { x: ArrayLike<number> }): ValueIn<K, F> {
    const checked = toExpression(expression, "The expression");
    const roots = partsOf(checked.parts);
    checkLeaves(this.definition, roots);
    const values = new Evaluator(roots).run(this.leavesAt(point), undefined, this.cache.norms);
    return toPlainParts(values, checked, checked.kind) as ValueIn<K, F>;
  }

  /**
   * The objective and the constraints at any point. A constraint holds when its value is `<=` 0, `==` 0 or `<<` 0.
   * Those that attributes imply come last. Values are NaN outside a function's domain, and so are `hinfnorm` and
   * `h2norm` until `solveModel` has been called on this model.
   */
  evaluate(point: { x: ArrayLike<number> }): {
    objective: number | null;
    constraints: { relation: "<=" | "==" | "<<"; value: PlainValue }[];
  } {
    const { objective, constraints } = this.definition;
    const sides = constraints.map(({ node, complex }) => partsOf(complex?.difference ?? { re: node }));
    this.cache.evaluator ??= new Evaluator([...(objective ? [objective] : []), ...sides.flat()]);
    const values = this.cache.evaluator.run(this.leavesAt(point), undefined, this.cache.norms).values();
    const next = (): Float64Array => values.next().value as Float64Array;
    return {
      objective: objective ? next()[0] : null,
      constraints: constraints.map(({ relation, kind }, c) => ({
        relation,
        value: toPlainParts(sides[c].map(next), sides[c][0], kind) as PlainValue,
      })),
    };
  }

  /** The multiplier of one of the model's constraints. */
  multiplier<K extends Kind, F>(
    constraint: ModelConstraint<K, F>,
    result: Pick<Result, "multipliers">,
  ): MultiplierIn<K, F> {
    const index = this.definition.constraints.indexOf(constraint);
    if (index < 0) throw invalid("The constraint", constraint, "one of this model's");
    return result.multipliers[index] as ValueOf<K>;
  }

  /** Plain data that `Model.fromJSON` reads back, in this release and all later ones. `JSON.stringify` calls it. */
  toJSON(): ModelData {
    return writeModel(this.definition, this.changed, this.starts);
  }

  /** The model that `toJSON` gave this data for. It is checked like a model written in code. */
  static fromJSON(data: unknown): Model {
    return new Model(readModel(data) as ModelDefinition);
  }

  /** @internal The names that `with` takes. */
  get parameterNames(): string[] {
    return [...this.definition.declared.parameters.keys()];
  }

  /** @internal The start, as x. */
  startingPoint(): Float64Array {
    const x = new Float64Array(this.unknowns.count);
    const valueAt = lazyValues((leaf) => this.changed.get(leaf));
    for (const [variable, start] of this.starts) this.unknowns.write(variable, valueAt(start), x);
    return readVector(x, "With these parameters, the start x");
  }

  private leavesAt(point: { x: ArrayLike<number> }): Leaves {
    const x = readVector(point?.x, "The point's x", this.unknowns.count);
    return (leaf) => this.unknowns.read(leaf, x) ?? this.changed.get(leaf);
  }

  /** A stored model and a text give the starts of leaves, by their own names. */
  private readStarts(given: unknown): Map<Node, Node> {
    const { declared, variables: leaves } = this.definition;
    const starts = new Map(this.starts);
    for (const [name, value] of readRecord(given, "start")) {
      const variables =
        declared.variables.get(name) ?? leaves.get(name) ?? unknownName(declared.variables, name, "variable");
      if (value === undefined) continue;
      const each = Array.isArray(variables) && !isList(value) ? variables.map(() => value) : value;
      for (const [variable, start, place] of pairItems(variables, each, `start.${name}`)) {
        for (const [leaf, node] of leafStarts(name, variable, toExpression(start, place))) starts.set(leaf, node);
      }
    }
    const withParameters = [...starts.values()].filter(({ op }) => op !== "constant");
    if (withParameters.length > 0) checkLeaves(this.definition, withParameters);
    return starts;
  }

  private readParameters(given: unknown): Map<Node, Float64Array> {
    const { declared, assumptions } = this.definition;
    const changed = new Map(this.changed);
    const entries = readRecord(given, "parameters");
    for (const [name, data] of entries) {
      const parameters = declared.parameters.get(name) ?? unknownName(declared.parameters, name, "parameter");
      for (const item of pairItems(parameters, data, `parameters.${name}`)) {
        for (const [leaf, value] of parameterValues(...item)) changed.set(leaf, value);
      }
    }
    if (entries.length === 0 || assumptions.every((assumption) => holds(assumption, changed))) return changed;
    const cause = "an expression that was real, or an equality that was Hermitian, no longer is";
    throw new NlsdpError("invalid-input", `With these parameters, ${cause}. Build the model again.`);
  }
}
