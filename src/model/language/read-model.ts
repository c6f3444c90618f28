import { NlsdpError } from "../../core/errors";
import { suggest } from "../../core/input";
import { relate } from "../constraint";
import { declareVariable, itemsOf, leafStarts, leavesOf } from "../declared";
import { ConstraintList, MAX_UNKNOWNS, type Named, objectiveNode } from "../definition";
import { Expression, isExpression } from "../expression";
import { fixedValue, misplacedInfinity } from "../graph/make";
import { isScalar, range, tooLarge } from "../graph/node";
import { metered } from "../graph/work";
import { Model } from "../model";
import { checkListLength } from "./budget";
import { scalarOf, unpackSizes, wholeNumber } from "./constants";
import { definedValue } from "./definitions";
import { branchTaken, foresee, passesOf } from "./loops";
import { ExpressionLowering } from "./lower-expression";
import type { ParsedText } from "./parse-statements";
import { type GivenData, Scope, whole } from "./scope";
import type { Source, Span } from "./source";
import {
  type Assignment,
  type Comparison,
  type Declaration,
  flatten,
  type Loop,
  type Objective,
  type Statement,
} from "./syntax";

/** A 0 from the data may stand against a matrix like any other 0, but must then stay 0. */
const pinZero = (side: Expression): Expression =>
  isScalar(side) && !side.parts.im && side.node.value?.[0] === 0 && fixedValue(side.node) ? scalarOf(0) : side;

/** An inner loop this long is looked at again before it runs, as its range may not have been known. */
const LONG_LOOP = 10_000;
/** The first pass may cost more than the others, so the next two are compared as well. */
const FORECAST_PASSES = 3;

/** How a block was left, if not by its end. */
type Exit = "break" | "continue" | undefined;

/** Runs the statements of a text, and makes its model. */
export class ModelReader {
  readonly scope: Scope;
  private readonly expressions: ExpressionLowering;
  /** By the names of the leaves. */
  private readonly starts = new Map<string, Expression>();
  private readonly list = new ConstraintList();
  private objective: { minimize?: Expression; maximize?: Expression } = {};
  /** The place of each thing that may be said only once. */
  private readonly said = new Map<string, Span>();
  /** How many statements have been run, which tells how far a reading got. */
  progress = 0;

  constructor(
    private readonly source: Source,
    private readonly text: ParsedText,
    data: GivenData,
  ) {
    this.scope = new Scope(source, text, data);
    this.expressions = new ExpressionLowering(source, this.scope);
    source.loops.length = 0;
  }

  run(): Model {
    const { statements } = this.text;
    metered(this.expressions.budget, () => this.block(statements));
    const definition = {
      variables: Object.fromEntries(this.scope.variables),
      parameters: Object.fromEntries(this.scope.parameters),
      start: Object.fromEntries(this.starts),
      subjectTo: this.list as never,
      ...this.objective,
    };
    // What is left to refuse is the model's size: too many unknowns, or none.
    const place = statements.findLast(({ kind }) => kind === "variable") ?? statements[0];
    const model = this.source.at(place ?? { start: 0, end: 0 }, () => new Model(definition) as Model);
    this.expressions.nonsmoothCalls.check(model);
    return model;
  }

  private block(statements: readonly Statement[]): Exit {
    for (const statement of statements) {
      const exit = this.source.at(statement, () => this.read(statement));
      if (exit) return exit;
    }
    return undefined;
  }

  private read(statement: Statement): Exit {
    const { scope, expressions } = this;
    this.count();
    switch (statement.kind) {
      case "break":
      case "continue":
        return statement.kind;
      case "if":
        return this.block(branchTaken(statement, expressions));
      case "for":
        this.unroll(statement);
        break;
      case "variable":
        scope.declare(statement.name, () => this.variable(statement));
        break;
      case "definition":
        scope.define(statement.name, (present) => definedValue(expressions, statement, present));
        break;
      case "outputs": {
        const values = expressions.outputs(statement.value, statement.names.length);
        for (const [k, name] of statement.names.entries()) scope.define(name, () => values[k]);
        break;
      }
      case "start":
        this.start(statement);
        break;
      case "constraint":
        this.constrain(statement);
        break;
      default:
        this.optimize(statement);
    }
    return undefined;
  }

  private count(): void {
    this.progress++;
    if (this.source.loops.length > 0) this.expressions.budget.spend("statements in its loops");
  }

  private sayOnce(what: string, at: Span): void {
    const earlier = this.said.get(what);
    if (earlier) {
      const message = `The model already has ${what}, on line ${this.source.locate(earlier).line}.`;
      throw this.source.error(at, message, "invalid-input");
    }
    this.said.set(what, at);
  }

  private unroll(loop: Loop): void {
    const { source, scope, expressions } = this;
    const passes = passesOf(loop, expressions);
    if (source.loops.length === 0) this.openLabels(loop);
    if (source.loops.length === 0 || passes.count > LONG_LOOP) foresee(loop, passes, scope, expressions);
    const index = { name: source.quote(loop.name), value: "" };
    // Without a branch or an inner loop, the passes are alike.
    const isUniform =
      passes.count > 10 * FORECAST_PASSES && loop.body.every(({ kind }) => !["if", "for", "break"].includes(kind));
    const forecast = isUniform ? expressions.budget.forecaster() : undefined;
    for (let k = 0, exit: Exit; k < passes.count && exit !== "break"; k++) {
      const value = passes.at(k);
      scope.define(loop.name, () => value);
      index.value = String(
        (isScalar(value) && !value.parts.im ? value.node.value?.[0] : undefined) ?? `column ${k + 1}`,
      );
      source.loops.push(index);
      this.count();
      exit = this.block(loop.body);
      source.loops.pop();
      if (k < FORECAST_PASSES) forecast?.(passes.count - k - 1);
    }
  }

  /** A label in a loop has a list, even if no pass reaches it. Branches of the loop may share it. */
  private openLabels({ body }: Loop): void {
    const labels = flatten(body).flatMap((statement) => (statement.kind === "constraint" && statement.label) || []);
    for (const label of new Map(labels.map((label) => [label.name, label])).values()) {
      this.sayOnce(`the label "${label.name}"`, label);
      this.list.label(label.name, []);
    }
  }

  private variable({ count, sizes: written, attributes }: Declaration): Expression | Expression[] {
    const { source, expressions } = this;
    if (written.length > 2) {
      throw source.error(
        written[2],
        "A variable has at most two sizes. A list of matrices is X{k}(m, n).",
        "wrong-size",
      );
    }
    const sizes = unpackSizes(written.map((size) => expressions.lower(size))).map((size, k) =>
      source.at(written[k] ?? written[0], () => wholeNumber(size, "The size of a variable", 1)),
    );
    const [rows = 1, columns = 1] = sizes;
    const make = (): Expression =>
      declareVariable({ rows, columns }, (["scalar", "vector", "matrix"] as const)[sizes.length], attributes);
    if (!count) return make();
    const length = source.at(count, () => wholeNumber(expressions.lower(count), "The length of a list", 0));
    checkListLength(length);
    expressions.budget.spend("variables in its lists", length);
    if (length * rows * columns > MAX_UNKNOWNS)
      throw tooLarge("entries in a list", length * rows * columns, MAX_UNKNOWNS);
    return range(length).map(make);
  }

  /** One matrix starts every variable of a list. */
  private start({ name, item, value }: Assignment): void {
    const { source, scope, expressions } = this;
    const declared = scope.variables.get(name.name);
    if (!declared) {
      const advice = scope.variables.size > 0 ? ` ${suggest(name.name, [...scope.variables.keys()])}` : "";
      throw source.error(name, `"${source.quote(name)}" is not a variable declared above.${advice}`, "unknown-name");
    }
    if (item && isExpression(declared))
      throw source.error(name, `"${source.quote(name)}" is not a list.`, "invalid-input");
    const k = item && expressions.position(item, (declared as Expression[]).length);
    const targets =
      k === undefined ? itemsOf(name.name, declared) : itemsOf(`${name.name}{${k + 1}}`, (declared as Expression[])[k]);
    const given = item || isExpression(declared) ? expressions.lower(value) : expressions.value(value);
    source.at(value, () => {
      if (Array.isArray(given) && given.length !== targets.length) {
        throw new NlsdpError(
          "wrong-size",
          `This list has length ${given.length}, but ${name.name} has ${targets.length}.`,
        );
      }
      for (const [t, [shown, variable]] of targets.entries()) {
        this.sayOnce(`a start for ${shown}`, name);
        const leaves = leavesOf(shown, variable);
        const starts = leafStarts(shown, variable, whole(Array.isArray(given) ? given[t] : given));
        for (const [l, [, start]] of starts.entries()) this.starts.set(leaves[l][0], new Expression(start));
      }
    });
  }

  private optimize(objective: Objective): void {
    this.sayOnce("an objective", objective);
    const value = this.expressions.lower(objective.value);
    const node = this.source.at(objective.value, () => objectiveNode(value));
    if (node.infinite) throw misplacedInfinity();
    this.objective = { [objective.kind]: new Expression(node) };
  }

  private constrain(comparison: Comparison): void {
    const { source, expressions, list } = this;
    const { label, relation, signs } = comparison;
    const { pass } = source;
    if (label && !pass) this.sayOnce(`the label "${label.name}"`, label);
    const { line } = source.locate(comparison);
    let sides = comparison.sides.map((side) => expressions.lower(side));
    if ((relation === "<<" || relation === ">>") && !sides.every(isScalar)) sides = sides.map(pinZero);
    const indices = signs.map((sign, k) => {
      if (pass) expressions.budget.spend("operations in its loops");
      const constraint = source.at(sign, () => relate(sides[k], relation, sides[k + 1], line));
      return list.add(Object.assign(constraint, { pass }));
    });
    if (!label) return;
    const named = indices.length === 1 ? indices[0] : indices;
    if (pass) (list.labels.get(label.name) as Named[]).push(named);
    else list.label(label.name, named);
  }
}
