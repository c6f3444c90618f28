import { decodeText } from "../../core/decode-text";
import { invalid, suggest } from "../../core/input";
import { type ModelConstraint, relate } from "../constraint";
import { checkObjective } from "../definition";
import { Expression } from "../expression";
import { fixedValue, misplacedInfinity, numberNode, variableNode } from "../graph/make";
import { isScalar } from "../graph/node";
import { Model } from "../model";
import { checkStart } from "../unknowns";
import { unpackSizes, wholeNumber } from "./constants";
import { ExpressionLowering } from "./lower-expression";
import { parseStatements } from "./parse-statements";
import { Scope } from "./scope";
import { Source, type Span } from "./source";
import type { Assignment, Comparison, Declaration, Objective, Statement } from "./syntax";

/**
 * Reads a model in the `.nlsdp` language, from its text or its file's bytes. Each entry of `data` that the text names
 * becomes a parameter, to which `model.with` can give a new value. A mistake throws an `NlsdpError` with a `location`.
 */
export function parseModel(text: string | Uint8Array, data: Record<string, unknown> = {}): Model {
  const source = new Source(decodeText(text, "The model's text"));
  if (typeof data !== "object" || data === null || Symbol.iterator in data || data instanceof Promise) {
    throw invalid("data", data, "a plain object that gives each value a name");
  }
  return new ModelReader(source, parseStatements(source), data).run();
}

/** A 0 from the data may stand against a matrix like any other 0, but must then stay 0. */
const pinZero = (side: Expression): Expression =>
  isScalar(side) && side.node.value?.[0] === 0 && fixedValue(side.node)
    ? new Expression(numberNode(0), "scalar")
    : side;

class ModelReader {
  private readonly scope: Scope;
  private readonly expressions: ExpressionLowering;
  private readonly variables = new Map<string, Expression>();
  private readonly starts = new Map<string, Expression>();
  private readonly constraints: (ModelConstraint | Record<string, ModelConstraint | ModelConstraint[]>)[] = [];
  private objective: { minimize?: Expression; maximize?: Expression } = {};
  /** The line of each thing that may be said only once. */
  private readonly said = new Map<string, number>();

  constructor(
    private readonly source: Source,
    private readonly statements: readonly Statement[],
    data: Record<string, unknown>,
  ) {
    this.scope = new Scope(source, statements, data);
    this.expressions = new ExpressionLowering(source, this.scope);
  }

  run(): Model {
    for (const statement of this.statements) this.source.at(statement, () => this.read(statement));
    const definition = {
      variables: Object.fromEntries(this.variables),
      parameters: Object.fromEntries(this.scope.parameters),
      start: Object.fromEntries(this.starts),
      subjectTo: this.constraints,
      ...this.objective,
    };
    // What is left to refuse is the model's size: too many unknowns, or none.
    const place = this.statements.findLast(({ kind }) => kind === "variable") ?? this.statements[0];
    return this.source.at(place ?? { start: 0, end: 0 }, () => new Model(definition) as Model);
  }

  private read(statement: Statement): void {
    if (statement.kind === "variable") this.declare(statement);
    else if (statement.kind === "definition") this.scope.define(statement.name, () => this.definedValue(statement));
    else if (statement.kind === "start") this.start(statement);
    else if (statement.kind === "constraint") this.constrain(statement);
    else this.optimize(statement);
  }

  private sayOnce(what: string, at: Span): void {
    const line = this.said.get(what);
    if (line) throw this.source.error(at, `The model already has ${what}, on line ${line}.`, "invalid-input");
    this.said.set(what, this.source.locate(at).line);
  }

  private declare(declaration: Declaration): void {
    const { name } = declaration;
    this.variables.set(
      name.name,
      this.scope.define(name, () => this.variable(declaration)),
    );
  }

  private variable({ sizes: written, symmetric }: Declaration): Expression {
    if (written.length > 2) throw this.source.error(written[2], "A variable has at most two sizes.", "wrong-size");
    const sizes = unpackSizes(written.map((size) => this.expressions.node(size))).map((size, k) =>
      this.source.at(written[k] ?? written[0], () => wholeNumber(size, "The size of a variable", 1)),
    );
    const [rows = 1, columns = 1] = sizes;
    const kind = (["scalar", "vector", "matrix"] as const)[sizes.length];
    return new Expression(variableNode({ rows, columns }, symmetric), kind);
  }

  /** A named constant such as `0.9 + 0.1*eye(n)` is a matrix like any other, whatever its terms were. */
  private definedValue({ value }: Assignment): Expression {
    const expression = this.expressions.lower(value);
    return expression.node.degree > 0 ? expression : new Expression(expression.node, expression.kind);
  }

  private start({ name, value }: Assignment): void {
    const shown = this.source.quote(name);
    const variable = this.variables.get(name.name);
    if (!variable) {
      const advice = this.variables.size > 0 ? ` ${suggest(name.name, [...this.variables.keys()])}` : "";
      throw this.source.error(name, `"${shown}" is not a variable declared above.${advice}`, "unknown-name");
    }
    this.sayOnce(`a start for ${name.name}`, name);
    const start = this.expressions.lower(value);
    this.source.at(value, () => checkStart(shown, variable.node, start.node));
    this.starts.set(name.name, start);
  }

  private optimize(objective: Objective): void {
    this.sayOnce("an objective", objective);
    const value = this.expressions.lower(objective.value);
    this.source.at(objective.value, () => checkObjective(value.node));
    if (value.node.infinite) throw misplacedInfinity();
    this.objective = { [objective.kind]: value };
  }

  private constrain(comparison: Comparison): void {
    const { label, relation, signs } = comparison;
    if (label) this.sayOnce(`the label "${label.name}"`, label);
    const { line } = this.source.locate(comparison);
    let sides = comparison.sides.map((side) => this.expressions.lower(side));
    if ((relation === "<<" || relation === ">>") && !sides.every(isScalar)) sides = sides.map(pinZero);
    const parts = signs.map((sign, k) => this.source.at(sign, () => relate(sides[k], relation, sides[k + 1], line)));
    if (label) this.constraints.push({ [label.name]: parts.length === 1 ? parts[0] : parts });
    else this.constraints.push(...parts);
  }
}
