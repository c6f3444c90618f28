import { NlsdpError } from "../core/errors";
import { describe, invalid, readFields } from "../core/input";
import { MAX_ORDER } from "../core/limits";
import type { ModelConstraint } from "./constraint";
import { type Expression, isExpression, toExpression } from "./expression";
import { unknownCount } from "./graph/make";
import { inOrder, isScalar, type Node, sizeText, tooLarge } from "./graph/node";

/** The most operations in one model. A sum of 100,000 terms of several operations each fits. */
export const MAX_NODES = 1_000_000;

/** What stays the same when a model gets new parameter values or a new start. */
export interface Definition {
  /** In the order of x. */
  readonly variables: ReadonlyMap<string, Expression>;
  readonly parameters: ReadonlyMap<string, Expression>;
  readonly objective: Node | undefined;
  readonly maximize: boolean;
  readonly constraints: readonly ModelConstraint[];
  /** The index of the constraint, or the indices of the constraints, that each label names. */
  readonly labels: ReadonlyMap<string, number | number[]>;
}

export function readRecord(value: unknown, place: string): [string, unknown][] {
  if (value === undefined) return [];
  if (typeof value !== "object" || value === null || Array.isArray(value) || isExpression(value)) {
    throw invalid(place, value, "an object that gives each a name");
  }
  return Object.entries(value);
}

function readLeaves(value: unknown, op: "variable" | "parameter"): Map<string, Expression> {
  const names = new Map<Node, string>();
  const entries = readRecord(value, `${op}s`).map(([name, leaf]): [string, Expression] => {
    if (!isExpression(leaf) || leaf.node.op !== op) throw invalid(`${op}s.${name}`, leaf, `made by ${op}()`);
    const other = names.get(leaf.node);
    if (other !== undefined) throw new NlsdpError("invalid-input", `One ${op} has two names, ${other} and ${name}.`);
    names.set(leaf.node, name);
    return [name, leaf];
  });
  return new Map(entries);
}

export function checkObjective(node: Node): void {
  if (!isScalar(node)) throw new NlsdpError("wrong-size", `The objective must be a scalar, but is ${sizeText(node)}.`);
}

const isConstraint = (value: unknown): value is ModelConstraint =>
  typeof value === "object" &&
  value !== null &&
  "relation" in value &&
  typeof value.relation === "string" &&
  "node" in value;

function readConstraints(subjectTo: unknown): Pick<Definition, "constraints" | "labels"> {
  const constraints: ModelConstraint[] = [];
  const labels = new Map<string, number | number[]>();
  const add = (value: unknown, place: string): number => {
    if (!isConstraint(value)) throw invalid(place, value, "a constraint, made by le, ge, eq, precedes or succeeds");
    return constraints.push(value) - 1;
  };
  const isList = Array.isArray(subjectTo);
  for (const [i, item] of (isList ? subjectTo : [subjectTo ?? {}]).entries()) {
    const place = isList ? `subjectTo[${i}]` : "subjectTo";
    const isGroup = typeof item === "object" && item !== null && !Array.isArray(item);
    if (!isGroup || isConstraint(item) || isExpression(item)) add(item, place);
    else {
      for (const [name, value] of Object.entries(item)) {
        if (labels.has(name)) throw new NlsdpError("invalid-input", `The label ${describe(name)} is used twice.`);
        const at = `${place}.${name}`;
        labels.set(name, Array.isArray(value) ? value.map((part, k) => add(part, `${at}[${k}]`)) : add(value, at));
      }
    }
  }
  return { constraints, labels };
}

export function rootsOf({ objective, constraints }: Definition): Node[] {
  return [...(objective ? [objective] : []), ...constraints.map(({ node }) => node)];
}

/** Refuses a graph that is too large, or that has a variable or a parameter that the model does not list. */
export function checkLeaves({ variables, parameters }: Definition, roots: readonly Node[]): void {
  const listed = new Set([...variables.values(), ...parameters.values()].map(({ node }) => node));
  const nodes = inOrder(roots);
  if (nodes.length > MAX_NODES) throw tooLarge("operations", nodes.length, MAX_NODES);
  const stray = nodes.find((node) => (node.op === "variable" || node.op === "parameter") && !listed.has(node));
  if (!stray) return;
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
  const variables = readLeaves(fields.variables, "variable");
  const unknowns = [...variables.values()].reduce((sum, { node }) => sum + unknownCount(node), 0);
  if (unknowns === 0) throw new NlsdpError("invalid-input", "The model has no variable, so there is nothing to solve.");
  if (unknowns > MAX_ORDER) throw tooLarge("unknowns", unknowns, MAX_ORDER);
  const maximize = fields.maximize !== undefined;
  if (maximize && fields.minimize !== undefined) {
    throw new NlsdpError("invalid-input", "The model has both minimize and maximize, but may have only one.");
  }
  const sense = maximize ? "maximize" : "minimize";
  const objective = fields[sense] === undefined ? undefined : toExpression(fields[sense], sense).node;
  if (objective) checkObjective(objective);
  const parameters = readLeaves(fields.parameters, "parameter");
  const definition = { variables, parameters, objective, maximize, ...readConstraints(fields.subjectTo) };
  checkLeaves(definition, rootsOf(definition));
  return definition;
}

/** How messages name each constraint. */
export function constraintNames({ constraints, labels }: Definition): string[] {
  const names = constraints.map(({ line }, i) => (line ? `the constraint on line ${line}` : `constraints[${i}]`));
  for (const [label, indices] of labels) {
    for (const i of [indices].flat()) names[i] = `the constraint ${describe(label)}`;
  }
  return names;
}
