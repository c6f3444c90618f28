import { NlsdpError } from "../../core/errors";
import { readList, readVector } from "../../core/input";
import type { Options } from "../../core/options";
import type { PlainValue, Result } from "../../core/types";
import { type Reduction, unchanged } from "../../reduce/reduction";
import { complexMultiplier, realMultiplier } from "../complex-constraint";
import type { ModelConstraint } from "../constraint";
import { readComplexData, readData } from "../data";
import type { Named } from "../definition";
import { imaginaryPart, partsOf, zerosLike } from "../functions/complex";
import { entryCount, type Node, sameSize, sizeText } from "../graph/node";
import { toPlain, toPlainParts } from "../kinds";
import type { Declarations, Model, ModelResult } from "../model";

// The solvers know a real multiplier for each constraint of the definition. The user knows one for each that they wrote.

const plain = (node: Node): PlainValue => toPlain(node.value as Float64Array, node, "matrix");

function toReal({ complex, node }: ModelConstraint, given: unknown, place: string): PlainValue {
  const { parts: value } = readComplexData(given, place);
  const size = complex?.difference.re ?? node;
  if (complex ? !sameSize(value.re, size) : entryCount(value.re) !== entryCount(size)) {
    throw new NlsdpError("wrong-size", `${place} is ${sizeText(value.re)}, but must be ${sizeText(size)}.`);
  }
  return plain(complex ? realMultiplier(complex, { re: value.re, im: imaginaryPart(value) }) : value.re);
}

function toUser({ complex, kind }: ModelConstraint, multiplier: PlainValue): PlainValue {
  if (!complex) return multiplier;
  const Z = complexMultiplier(complex, readData(multiplier, "A multiplier").node);
  const parts = partsOf(Z).map(({ value }) => value as Float64Array);
  return toPlainParts(parts, Z.re, kind) as PlainValue;
}

/** Checks the options' warm start, and gives it one real multiplier for each of the definition's constraints. */
export function realOptions({ definition, unknowns }: Model<Declarations>, options: Options): Options {
  const { constraints, written } = definition;
  const { warmStart } = options;
  if (!warmStart) return options;
  const given =
    warmStart.multipliers !== undefined && readList(warmStart.multipliers, "warmStart.multipliers", written);
  readVector(warmStart.x, "warmStart.x", unknowns.count);
  if (!given) return options;
  const multipliers = constraints.map((constraint, c) =>
    c < written ? toReal(constraint, given[c], `warmStart.multipliers[${c}]`) : plain(zerosLike(constraint.node)),
  );
  return { ...options, warmStart: { ...warmStart, multipliers } };
}

/** A result with its variables and multipliers as the user wrote them. */
export function userResult<M extends Model<Declarations>>(model: M, result: Result): ModelResult<M> {
  const { constraints, written, labels } = model.definition;
  const multipliers = result.multipliers.slice(0, written).map((value, c) => toUser(constraints[c], value));
  const lookUp = (named: Named): unknown => (Array.isArray(named) ? named.map(lookUp) : multipliers[named]);
  const multipliersByLabel = Object.fromEntries(Array.from(labels, ([label, named]) => [label, lookUp(named)]));
  return Object.assign(result, { multipliers, values: model.values(result), multipliersByLabel }) as ModelResult<M>;
}

export type WarmStart = NonNullable<Options["warmStart"]>;
export type ModelReduction = Reduction<Model, WarmStart, Result>;

const negated = (value: number | null): number | null => (value === null ? null : 0 - value);

/** The solvers minimise −f, and the user sees f. */
export function asMinimisation(model: Model): ModelReduction {
  return {
    name: "minimisation",
    program: model,
    apply: unchanged,
    invert(result) {
      if (result.status === "unbounded")
        result.message = "The objective rises without limit; look for a missing constraint or a wrong sign.";
      result.objective = negated(result.objective);
      for (const found of result.localMinima ?? []) found.objective = 0 - found.objective;
      return result;
    },
    show: (report) => ({ ...report, objective: negated(report.objective) }),
  };
}
