import { NlsdpError } from "../core/errors";
import { invalid, isList, readList, symmetrize } from "../core/input";
import { largestMagnitude } from "../core/vectors";
import { type MakeLeaf, structuredVariable } from "./attributes";
import { type ModelConstraint, semidefiniteForm } from "./constraint";
import { isMaskData, readComplexData } from "./data";
import { Expression, isExpression } from "./expression";
import { type Complex, imaginaryPart, linear, partsOf } from "./functions/complex";
import { realValue } from "./functions/real";
import { negate } from "./graph/arithmetic";
import { Evaluator } from "./graph/evaluate";
import { copyNode } from "./graph/make";
import { entryCount, isScalar, isVector, type Node, range, type Size, sameSize, sizeText } from "./graph/node";
import { pick } from "./graph/rearrange";
import type { Kind } from "./kinds";

// Variables and parameters as the user declared them, and the plain real leaves of the graph that they are made of.

/** One matrix, or a list of them. */
export type Declared = Expression | readonly Expression[];

/** A start may miss its variable's structure by this share of its largest entry. */
const STRUCTURE_TOLERANCE = 1e-9;

export function declareVariable(
  size: Size,
  kind: Kind,
  attributes: readonly unknown[],
  makeLeaf?: MakeLeaf,
): Expression {
  const { value, structure } = structuredVariable(size, attributes, makeLeaf);
  return Object.assign(new Expression(value, kind), { structure });
}

/** A parameter with the value of `data`, which `place` names in messages. */
export function declareParameter(data: unknown, place: string): Expression {
  const { parts, kind } = readPlain(data, place);
  return new Expression(
    linear(parts, (part) => copyNode(part, [], "parameter")),
    kind,
  );
}

function readPlain(data: unknown, place: string): { parts: Complex; kind: Kind } {
  if (!isExpression(data)) return readComplexData(data, place, isMaskData(data));
  if (partsOf(data.parts).some(({ op }) => op !== "constant")) throw invalid(place, data, "plain data");
  return data;
}

/** Each matrix with its name, such as P{2}. */
export const itemsOf = (name: string, declared: Declared): [string, Expression][] =>
  isExpression(declared) ? [[name, declared]] : declared.map((item, k) => [`${name}{${k + 1}}`, item]);

/** The leaves of one variable or parameter. One that is not the whole of it has a name such as imag(X). */
export function leavesOf(name: string, item: Expression): [string, Expression][] {
  const { parts, structure, kind } = item;
  const sides = structure?.parts ?? partsOf(parts).map((leaf, k) => ({ side: k === 0 ? "re" : "im", leaf }));
  return sides.map(({ side, leaf }) => {
    const part = parts.im ? `${side === "re" ? "real" : "imag"}(${name})` : name;
    const isWhole = leaf === parts[side as keyof Complex] && sameSize(leaf, item);
    return isWhole ? [part, new Expression(leaf, kind)] : [`entries(${part})`, new Expression(leaf, "vector")];
  });
}

/** The constraints that `semidefinite` and `nonnegative` stand for. */
export function impliedConstraints(name: string, { parts, structure }: Expression): ModelConstraint[] {
  const constraints: ModelConstraint[] = [];
  if (structure?.attributes.includes("semidefinite")) {
    const form = semidefiniteForm(linear(parts, negate), name, 1);
    constraints.push({ kind: "matrix", relation: "<<", implied: `the attribute semidefinite of ${name}`, ...form });
  }
  if (structure?.attributes.includes("nonnegative")) {
    const [{ leaf }] = structure.parts;
    const n = leaf.rows;
    const once = leaf.symmetric ? range(n * n).filter((e) => e % n >= Math.floor(e / n)) : undefined;
    const node = negate(once ? pick(leaf, once) : leaf);
    constraints.push({ kind: "any", relation: "<=", implied: `the attribute nonnegative of ${name}`, node });
  }
  return constraints;
}

/** Pairs the matrices of a list with those of `given`. */
export function pairItems(declared: Declared, given: unknown, place: string): [Expression, unknown, string][] {
  if (isExpression(declared)) return [[declared, given, place]];
  const list = isList(given) || declared.length > 1 ? readList(given, place, declared.length) : [given];
  return declared.map((item, k) => [item, list[k], `${place}[${k}]`]);
}

/** The new values of a parameter's leaves. */
export function parameterValues(parameter: Expression, data: unknown, place: string): [Node, Float64Array][] {
  const { parts } = readPlain(data, place);
  if (!sameSize(parts.re, parameter)) {
    throw new NlsdpError("wrong-size", `${place} is ${sizeText(parts.re)}, but must be ${sizeText(parameter)}.`);
  }
  const values = parameter.parts.im ? [parts.re, imaginaryPart(parts)] : [realValue(parts, place)];
  return partsOf(parameter.parts).map((leaf, k) => {
    const value = values[k].value as Float64Array;
    if (leaf.fixed && value.some((entry, e) => entry !== leaf.value?.[e])) {
      const reason = "it sets a size, an index, a condition or an exponent, or is in a function of constants";
      throw new NlsdpError("invalid-input", `${place} cannot change: ${reason}. Build the model again.`);
    }
    return [leaf, value];
  });
}

/** The starts of a variable's leaves. A row may start a column, and a number fills every entry that is free. */
export function leafStarts(name: string, variable: Expression, start: Expression): [Node, Node][] {
  const subject = `The start of ${name}`;
  for (const { value, infinite } of partsOf(start.parts)) {
    if (!value) throw new NlsdpError("invalid-input", `${subject} must not depend on a variable.`);
    if (infinite) throw new NlsdpError("not-finite", `${subject} must be finite.`);
  }
  const isAlike = isVector(start) && isVector(variable) && entryCount(start) === entryCount(variable);
  if (!isScalar(start) && !isAlike && !sameSize(start, variable)) {
    throw new NlsdpError("wrong-size", `${subject} is ${sizeText(start)}, but ${name} is ${sizeText(variable)}.`);
  }
  const given = variable.parts.im
    ? { re: start.node, im: imaginaryPart(start.parts) }
    : { re: realValue(start.parts, subject) };
  const { attributes = [], parts = [{ side: "re", leaf: variable.node }] } = variable.structure ?? {};
  const starts = parts.map(({ side, leaf, places }): [Node, Node] => {
    const part = given[side] as Node;
    if (isScalar(part)) return [leaf, part];
    if (leaf.symmetric) symmetrize((part.value as Float64Array).slice(), 0, part.rows, subject);
    return [leaf, places ? pick(part, places) : part];
  });
  if (!isScalar(start) && !isAlike && !reproduces(variable.parts, new Map(starts), given)) {
    throw new NlsdpError("invalid-input", `${subject} must be ${attributes.join(" and ")}, as ${name} is.`);
  }
  return starts;
}

function reproduces(variable: Complex, starts: ReadonlyMap<Node, Node>, given: Complex): boolean {
  const found = new Evaluator(partsOf(variable)).run((leaf) => starts.get(leaf)?.value);
  const wanted = partsOf(given).map(({ value }) => value as Float64Array);
  const tolerance = STRUCTURE_TOLERANCE * Math.max(...wanted.map((value) => largestMagnitude(value)));
  return wanted.every((value, k) => value.every((entry, e) => Math.abs(entry - found[k][e]) <= tolerance));
}
