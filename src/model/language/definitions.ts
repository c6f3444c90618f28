import { NlsdpError } from "../../core/errors";
import { MAX_NODES } from "../definition";
import { Expression } from "../expression";
import { isBlank } from "../functions/matrices";
import { entryCount, range, type Size } from "../graph/node";
import { Assembly } from "./assembly";
import { Mask } from "./conditions";
import { blank } from "./constants";
import { indexed, type Subscript, wholeExtent } from "./indexing";
import type { ExpressionLowering } from "./lower-expression";
import { type Matrix, type Value, whole } from "./scope";
import type { Assignment, Syntax } from "./syntax";

// What a definition, whole or in part, makes of a name's present value. A list or an assembly belongs to one name, and
// is changed in place.

/** A smaller matrix is cheaply copied. */
const LEAST_APPENDED_TO = 16;

/** A named constant such as `0.9 + 0.1*eye(n)` is a matrix like any other, whatever its terms were. */
const settled = (value: Expression): Expression =>
  value.node.degree > 0 || value instanceof Mask ? value : new Expression(value.parts, value.kind);

export function definedValue(expressions: ExpressionLowering, statement: Assignment, present?: Value): Value {
  const { name, item, indices, value } = statement;
  if (!item && !indices) {
    const grown = present && !Array.isArray(present) && appended(expressions, statement, present);
    const given = grown || expressions.value(value);
    if (!Array.isArray(given)) return grown || settled(whole(given));
    return value.kind === "list" ? given : expressions.copied(given);
  }
  // An array with three sizes is a list.
  const position = item ?? (indices?.length === 3 ? indices[2] : undefined);
  const within = position && !item ? indices?.slice(0, 2) : indices;
  const update = (matrix: Matrix = blank()): Matrix =>
    within ? inPart(expressions, matrix, name.name, within, value) : settled(expressions.lower(value));
  if (!position) {
    if (Array.isArray(present))
      throw new NlsdpError("invalid-input", `"${name.name}" is a list: write ${name.name}{i}.`);
    return update(present);
  }
  if (present && !Array.isArray(present) && !isBlank(present)) {
    throw new NlsdpError("invalid-input", `"${name.name}" is not a list. Start one with ${name.name} = {}.`);
  }
  const list = Array.isArray(present) ? present : [];
  const k = expressions.position(position, list.length, MAX_NODES);
  const matrix = update(list[k]);
  if (k > list.length) {
    expressions.budget.spend("matrices in its lists", k - list.length);
    for (const gap = blank(); list.length < k; ) list.push(gap);
  }
  list[k] = matrix;
  return list;
}

const assemblyOf = (matrix: Matrix, { budget }: ExpressionLowering): Assembly =>
  matrix instanceof Assembly ? matrix : new Assembly(matrix, budget);

function inPart(
  expressions: ExpressionLowering,
  matrix: Matrix,
  name: string,
  indices: Syntax[],
  value: Syntax,
): Matrix {
  if (indices.length === 0)
    throw new NlsdpError("invalid-input", `An index is missing: write ${name}(i) or ${name}(i, j).`);
  const isDeletion = value.kind === "matrix" && value.rows.length === 0;
  const subscripts = expressions.subscripts(matrix, name, indices, !isDeletion);
  if (isDeletion) return without(whole(matrix), subscripts);
  const given = expressions.lower(value);
  const assembly = assemblyOf(matrix, expressions);
  assembly.write(subscripts, given);
  return assembly;
}

/** v(k) = [], M(i, :) = [] or M(:, j) = [] */
function without(matrix: Expression, subscripts: Subscript[]): Expression {
  const others = ({ indices }: Subscript, extent: number): Subscript => {
    const removed = new Set(indices);
    const kept = range(extent).filter((index) => !removed.has(index));
    return { indices: kept, shape: { rows: 1, columns: kept.length } };
  };
  const [first, second] = subscripts;
  if (!second) return indexed(matrix, [others(first, entryCount(matrix))]);
  if (!second.shape) return indexed(matrix, [others(first, matrix.rows), second]);
  if (!first.shape) return indexed(matrix, [first, others(second, matrix.columns)]);
  throw new NlsdpError("wrong-size", "Only whole rows or whole columns can be removed, as in M(i, :) = [].");
}

/** `v = [v; e]` and `v = [v, e]` write only the new entries, so that a loop of them takes linear time. */
function appended(expressions: ExpressionLowering, { name, value }: Assignment, present: Matrix): Assembly | undefined {
  if (value.kind !== "matrix" || entryCount(present) < LEAST_APPENDED_TO) return undefined;
  const [[first, ...beside] = [], ...below] = value.rows;
  const isDown = beside.length === 0;
  if (first?.kind !== "name" || first.name !== name.name || isDown === (below.length === 0)) return undefined;
  const rest = expressions.lower({ ...value, rows: isDown ? below : [beside] });
  const [shared, grown]: (keyof Size)[] = isDown ? ["columns", "rows"] : ["rows", "columns"];
  if (rest[shared] !== present[shared] || rest[grown] >= present[grown]) return undefined;
  const added = { indices: range(rest[grown]).map((k) => present[grown] + k) };
  const assembly = assemblyOf(present, expressions);
  assembly.write(isDown ? [added, wholeExtent(rest.columns)] : [wholeExtent(rest.rows), added], rest);
  return assembly;
}
