import { NlsdpError } from "../core/errors";
import { describe, invalid, readFields } from "../core/input";
import type { ModelConstraint } from "./constraint";
import { type Declared, impliedConstraints, itemsOf, leavesOf } from "./declared";
import { type Expression, isExpression, toExpression } from "./expression";
import { partsOf } from "./functions/complex";
import { type AssumingNode, type Assumption, realValue } from "./functions/real";
import { unknownCount } from "./graph/make";
import { inOrder, isScalar, type Node, sizeText, tooLarge } from "./graph/node";

/** The most operations in one model. A sum of 100,000 terms of several operations each fits. */
export const MAX_NODES = 1_000_000;
/** As many as one matrix has entries. */
export const MAX_UNKNOWNS = 2 ** 24;

/** The index of a constraint, or a list of them. A chain in a loop has a list of pairs. */
export type Named = number | Named[];

/** What stays the same when a model gets new parameter values or a new start. All but `declared` is real and flat. */
export interface Definition {
  /** The leaves of the graph, in the order of x. */
  readonly variables: ReadonlyMap<string, Expression>;
  readonly parameters: ReadonlyMap<string, Expression>;
  readonly declared: Record<"variables" | "parameters", ReadonlyMap<string, Declared>>;
  readonly objective: Node | undefined;
  readonly maximize: boolean;
  /** The user's, and then those that attributes imply. */
  readonly constraints: readonly ModelConstraint[];
  /** How many are the user's. */
  readonly written: number;
  readonly labels: ReadonlyMap<string, Named>;
  /** To be tested again when parameters change. */
  readonly assumptions: readonly Assumption[];
}

/** Constraints in their order, for a reader to give as `subjectTo`. In a loop, those of several labels alternate. */
export class ConstraintList {
  readonly constraints: ModelConstraint[] = [];
  readonly labels = new Map<string, Named>();

  add(constraint: ModelConstraint): number {
    return this.constraints.push(constraint) - 1;
  }

  label(name: string, named: Named): void {
    if (this.labels.has(name)) throw new NlsdpError("invalid-input", `The label ${describe(name)} is used twice.`);
    this.labels.set(name, named);
  }
}

export function readRecord(value: unknown, place: string): [string, unknown][] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null || Array.isArray(value) || isExpression(value)) {
    throw invalid(place, value, "an object that gives each a name");
  }
  return Object.entries(value);
}

function readDeclared(value: unknown, op: "variable" | "parameter"): Map<string, Declared> {
  const check = (item: unknown, place: string): Expression => {
    if (isExpression(item) && item.structure && op === "variable") return item;
    if (isExpression(item) && partsOf(item.parts).every((part) => part.op === op)) return item;
    throw invalid(place, item, `made by ${op}()`);
  };
  const entries = readRecord(value, `${op}s`).map(([name, given]): [string, Declared] => {
    const place = `${op}s.${name}`;
    return [
      name,
      Array.isArray(given) ? Array.from(given, (item, k) => check(item, `${place}[${k}]`)) : check(given, place),
    ];
  });
  return new Map(entries);
}

const allItems = (declared: ReadonlyMap<string, Declared>): [string, Expression][] =>
  [...declared].flatMap(([name, value]) => itemsOf(name, value));

function allLeaves(declared: ReadonlyMap<string, Declared>, op: string): Map<string, Expression> {
  const names = new Map<Node, string>();
  const leaves = new Map<string, Expression>();
  for (const [name, leaf] of allItems(declared).flatMap((item) => leavesOf(...item))) {
    const other = names.get(leaf.node);
    if (other !== undefined) throw new NlsdpError("invalid-input", `One ${op} has two names, ${other} and ${name}.`);
    if (leaves.has(name)) throw new NlsdpError("invalid-input", `Two ${op}s have the name ${name}.`);
    names.set(leaf.node, name);
    leaves.set(name, leaf);
  }
  return leaves;
}

export function objectiveNode({ node, parts }: Expression): Node {
  if (!isScalar(node)) throw new NlsdpError("wrong-size", `The objective must be a scalar, but is ${sizeText(node)}.`);
  return realValue(parts, "The objective");
}

const isConstraint = (value: unknown): value is ModelConstraint =>
  typeof value === "object" &&
  value !== null &&
  "relation" in value &&
  typeof value.relation === "string" &&
  "node" in value;

function readConstraints(subjectTo: unknown): ConstraintList {
  if (subjectTo instanceof ConstraintList) return subjectTo;
  const list = new ConstraintList();
  const add = (value: unknown, place: string): number => {
    if (!isConstraint(value)) throw invalid(place, value, "a constraint, made by le, ge, eq, precedes or succeeds");
    return list.add(value);
  };
  const isList = Array.isArray(subjectTo);
  for (const [i, item] of (isList ? subjectTo : [subjectTo ?? {}]).entries()) {
    const place = isList ? `subjectTo[${i}]` : "subjectTo";
    const isGroup = typeof item === "object" && item !== null && !Array.isArray(item);
    if (!isGroup || isConstraint(item) || isExpression(item)) add(item, place);
    else {
      for (const [name, value] of Object.entries(item)) {
        const at = `${place}.${name}`;
        list.label(name, Array.isArray(value) ? value.map((part, k) => add(part, `${at}[${k}]`)) : add(value, at));
      }
    }
  }
  return list;
}

export function rootsOf({ objective, constraints }: Pick<Definition, "objective" | "constraints">): Node[] {
  return [...(objective ? [objective] : []), ...constraints.map(({ node }) => node)];
}

/** The nodes of a graph. Refuses one that is too large, or has a leaf that the model does not list. */
export function checkLeaves(
  { variables, parameters }: Pick<Definition, "variables" | "parameters">,
  roots: readonly Node[],
): AssumingNode[] {
  const listed = new Set([...variables.values(), ...parameters.values()].map(({ node }) => node));
  const nodes = inOrder(roots);
  if (nodes.length > MAX_NODES) throw tooLarge("operations", nodes.length, MAX_NODES);
  const stray = nodes.find((node) => (node.op === "variable" || node.op === "parameter") && !listed.has(node));
  if (!stray) return nodes;
  throw new NlsdpError(
    "unknown-name",
    `A ${sizeText(stray)} ${stray.op} is used, but is not in the model's ${stray.op}s.`,
  );
}

export function readDefinition(given: unknown): Definition {
  const fields = readFields(given, "The model", [
    "variables",
    "parameters",
    "minimize",
    "maximize",
    "subjectTo",
    "start",
  ]);
  const declared = {
    variables: readDeclared(fields.variables, "variable"),
    parameters: readDeclared(fields.parameters, "parameter"),
  };
  const variables = allLeaves(declared.variables, "variable");
  const unknowns = [...variables.values()].reduce((sum, { node }) => sum + unknownCount(node), 0);
  if (unknowns === 0) throw new NlsdpError("invalid-input", "The model has no variable, so there is nothing to solve.");
  if (unknowns > MAX_UNKNOWNS) throw tooLarge("unknowns", unknowns, MAX_UNKNOWNS);
  const maximize = fields.maximize !== undefined;
  if (maximize && fields.minimize !== undefined) {
    throw new NlsdpError("invalid-input", "The model has both minimize and maximize, but may have only one.");
  }
  const sense = maximize ? "maximize" : "minimize";
  const objective = fields[sense] === undefined ? undefined : objectiveNode(toExpression(fields[sense], sense));
  const parameters = allLeaves(declared.parameters, "parameter");
  const { constraints: written, labels } = readConstraints(fields.subjectTo);
  const constraints = [...written, ...allItems(declared.variables).flatMap((item) => impliedConstraints(...item))];
  const nodes = checkLeaves({ variables, parameters }, rootsOf({ objective, constraints }));
  const assumptions = nodes.filter((node) => node.assumptions).flatMap((node) => node.assumptions ?? []);
  return {
    variables,
    parameters,
    declared,
    objective,
    maximize,
    constraints,
    written: written.length,
    labels,
    assumptions,
  };
}

const indicesOf = (named: Named): number[] => (Array.isArray(named) ? named.flatMap(indicesOf) : [named]);

/** How messages name each constraint. */
export function constraintNames({ constraints, labels }: Definition): string[] {
  const names = constraints.map(
    ({ line, implied }, i) => implied ?? (line ? `the constraint on line ${line}` : `constraints[${i}]`),
  );
  for (const [label, named] of labels) for (const i of indicesOf(named)) names[i] = `the constraint ${describe(label)}`;
  return names.map((name, i) => (constraints[i].pass ? `${name} (${constraints[i].pass})` : name));
}
