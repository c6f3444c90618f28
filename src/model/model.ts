import { NlsdpError } from "../core/errors";
import { describe, invalid, readFields, readVector, suggest } from "../core/input";
import type { PlainValue, Result, Value } from "../core/types";
import type { Compiled } from "./compile/compiled";
import type { Prepared } from "./compile/prepared";
import type { ModelConstraint } from "./constraint";
import { checkLeaves, type Definition, readDefinition, readRecord, rootsOf } from "./definition";
import { type Expression, type Operand, toExpression } from "./expression";
import { Evaluator, type Leaves } from "./graph/evaluate";
import { type Node, sameSize, sizeText } from "./graph/node";
import { type Kind, toPlain, type ValueOf } from "./kinds";
import { readModel } from "./stored/read";
import { type ModelData, writeModel } from "./stored/write";
import { checkStart, Unknowns } from "./unknowns";

type Named = Record<string, Expression>;
type Labelled = Record<string, ModelConstraint | readonly ModelConstraint[]>;
/** Constraints by label, or a list of constraints, in which any item may be such a record. */
type Constraints = Labelled | readonly (ModelConstraint | Labelled)[];

/** What `new Model` takes. */
export interface ModelDefinition<V extends Named = Named, C extends Constraints = Constraints> {
  /** Every variable, by its name. */
  variables: V;
  /** Every parameter, by its name. */
  parameters?: Named;
  /** At most one of the two. With neither, any feasible point is the answer. */
  minimize?: Operand;
  maximize?: Operand;
  subjectTo?: C;
  /** Starting values. A number fills every entry, and the default is zero. */
  start?: { [Name in keyof NoInfer<V>]?: Operand };
}

type Values<V extends Named> = { [Name in keyof V]: ValueOf<V[Name]["kind"]> };
type Multiplier<C> = C extends readonly (infer Item)[]
  ? Multiplier<Item>[]
  : C extends ModelConstraint<infer K>
    ? ValueOf<K>
    : never;

/** A {@link Result} with the variables and the labelled constraints' multipliers by name. */
export type ModelResult<M extends Model = Model> =
  M extends Model<infer V, infer C>
    ? Result & {
        values: Values<V>;
        multipliersByLabel: C extends Labelled
          ? { -readonly [Label in keyof C]: Multiplier<C[Label]> }
          : Record<string, PlainValue | PlainValue[]>;
      }
    : never;

function lookUp(known: ReadonlyMap<string, Expression>, name: string, what: string): Node {
  const leaf = known.get(name);
  if (leaf) return leaf.node;
  const advice = known.size > 0 ? suggest(name, [...known.keys()]) : "It has none.";
  throw new NlsdpError("unknown-name", `The model has no ${what} ${describe(name)}. ${advice}`);
}

/** An optimisation problem over matrix expressions. It never changes, and is compiled when it is first solved. */
export class Model<V extends Named = Named, C extends Constraints = Constraints> {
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
  readonly cache: { prepared?: Prepared; compiled?: Compiled; evaluator?: Evaluator } = {};

  constructor(definition: ModelDefinition<V, C>) {
    this.definition = readDefinition(definition);
    this.variables = Object.fromEntries(this.definition.variables) as V;
    this.unknowns = new Unknowns(Array.from(this.definition.variables.values(), ({ node }) => node));
    this.starts = this.readStarts(definition.start);
  }

  /** The same model with new values of some parameters, or new starts. The two share their compiled form. */
  with(changes: { parameters?: Record<string, Value>; start?: { [Name in keyof V]?: Operand } }): Model<V, C> {
    const { parameters, start } = readFields(changes, "The argument of with", ["parameters", "start"]);
    const fields = { changed: this.readParameters(parameters), starts: this.readStarts(start) };
    return Object.assign(Object.create(Object.getPrototypeOf(this)), this, fields);
  }

  /** The variables by name, at a result or at the iterate that `onIteration` is given. */
  values(point: { x: ArrayLike<number> }): Values<V> {
    const x = this.readPoint(point);
    const entries = Array.from(this.definition.variables, ([name, { node, kind }]) => [
      name,
      toPlain(this.unknowns.read(node, x) as Float64Array, node, kind),
    ]);
    return Object.fromEntries(entries);
  }

  /** The value of a variable, or of any expression in the model's variables, at a result or an iterate. */
  value<K extends Kind>(expression: Expression<K>, point: { x: ArrayLike<number> }): ValueOf<K> {
    const { node, kind } = toExpression(expression, "The expression");
    checkLeaves(this.definition, [node]);
    const [value] = new Evaluator([node]).run(this.leavesAt(point));
    return toPlain(value, node, kind) as ValueOf<K>;
  }

  /**
   * The objective and the constraints at any point. A constraint holds when its value is `<=` 0, `==` 0 or `<<` 0.
   * Values are NaN outside a function's domain.
   */
  evaluate(point: { x: ArrayLike<number> }): {
    objective: number | null;
    constraints: { relation: "<=" | "==" | "<<"; value: PlainValue }[];
  } {
    const { objective, constraints } = this.definition;
    this.cache.evaluator ??= new Evaluator(rootsOf(this.definition));
    const values = this.cache.evaluator.run(this.leavesAt(point));
    return {
      objective: objective ? (values.shift() as Float64Array)[0] : null,
      constraints: constraints.map(({ relation, node, kind }, c) => ({
        relation,
        value: toPlain(values[c], node, kind),
      })),
    };
  }

  /** The multiplier of one of the model's constraints. */
  multiplier<K extends Kind>(constraint: ModelConstraint<K>, result: Pick<Result, "multipliers">): ValueOf<K> {
    const index = this.definition.constraints.indexOf(constraint);
    if (index < 0) throw invalid("The constraint", constraint, "one of this model's");
    return result.multipliers[index] as ValueOf<K>;
  }

  /** Plain data that `Model.fromJSON` reads back, in this release and all later ones. `JSON.stringify` calls it. */
  toJSON(): ModelData {
    return writeModel(this);
  }

  /** The model that `toJSON` gave this data for. It is checked like a model written in code. */
  static fromJSON(data: unknown): Model {
    return new Model(readModel(data));
  }

  /** @internal The start, as x. */
  startingPoint(): Float64Array {
    const x = new Float64Array(this.unknowns.count);
    const values = new Evaluator([...this.starts.values()]).run((leaf) => this.changed.get(leaf));
    for (const [s, variable] of [...this.starts.keys()].entries()) this.unknowns.write(variable, values[s], x);
    return readVector(x, "With these parameters, the start x");
  }

  private leavesAt(point: { x: ArrayLike<number> }): Leaves {
    const x = this.readPoint(point);
    return (leaf) => this.unknowns.read(leaf, x) ?? this.changed.get(leaf);
  }

  private readPoint(point: { x: ArrayLike<number> }): Float64Array {
    return readVector(point?.x, "The point's x", this.unknowns.count);
  }

  private readStarts(given: unknown): Map<Node, Node> {
    const starts = new Map(this.starts);
    for (const [name, value] of readRecord(given, "start")) {
      const variable = lookUp(this.definition.variables, name, "variable");
      if (value === undefined) continue;
      const { node } = toExpression(value, `start.${name}`);
      checkStart(name, variable, node);
      if (node.op !== "constant") checkLeaves(this.definition, [node]);
      starts.set(variable, node);
    }
    return starts;
  }

  private readParameters(given: unknown): Map<Node, Float64Array> {
    const changed = new Map(this.changed);
    for (const [name, data] of readRecord(given, "parameters")) {
      const parameter = lookUp(this.definition.parameters, name, "parameter");
      const place = `parameters.${name}`;
      const { node } = toExpression(data, place);
      if (node.op !== "constant" || !node.value) throw invalid(place, data, "plain data");
      if (!sameSize(node, parameter)) {
        throw new NlsdpError("wrong-size", `${place} is ${sizeText(node)}, but must be ${sizeText(parameter)}.`);
      }
      if (parameter.fixed && node.value.some((entry, e) => entry !== parameter.value?.[e])) {
        const reason = "it sets a size, an index or an exponent. Build the model again";
        throw new NlsdpError("invalid-input", `${place} cannot change: ${reason}.`);
      }
      changed.set(parameter, node.value);
    }
    return changed;
  }
}
