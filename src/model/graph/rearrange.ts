import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import { makeNode, zeros } from "./make";
import { checkSize, entryCount, isScalar, type Node, range, sameSize, sizeText } from "./node";

// The operations that move entries about, with their rules on sizes. Indices count from 0.

export function transpose(a: Node): Node {
  if (a.op === "transpose") return a.args[0];
  if (isScalar(a) || a.symmetric || a.op === "diag") return a;
  return makeNode("transpose", { rows: a.columns, columns: a.rows }, [a]);
}

function checkIndices(indices: readonly number[], count: number, what: string, a: Node): void {
  for (const index of indices) {
    if (Number.isInteger(index) && index >= 0 && index < count) continue;
    const rule = `must be a whole number from 0 to ${count - 1}`;
    throw new NlsdpError("wrong-size", `The ${what} of a ${sizeText(a)} matrix is ${describe(index)}, but ${rule}.`);
  }
}

export function select(a: Node, rows: readonly number[], columns: readonly number[]): Node {
  checkIndices(rows, a.rows, "row index", a);
  checkIndices(columns, a.columns, "column index", a);
  return makeNode("select", { rows: rows.length, columns: columns.length }, [a], [rows, columns]);
}

/** A matrix with a row for each of `count` entries, from one that may have a single row for all. */
export const forEachEntry = (U: Node, count: number): Node =>
  U.rows === count ? U : select(U, new Array(count).fill(0), range(U.columns));

/** Keeps the order of the entries down the columns, as Octave does. */
export function reshape(a: Node, rows: number, columns: number): Node {
  const size = { rows, columns };
  checkSize(size);
  if (entryCount(a) !== entryCount(size)) {
    throw new NlsdpError("wrong-size", `A ${sizeText(a)} matrix cannot be reshaped to ${sizeText(size)}.`);
  }
  return sameSize(a, size) ? a : makeNode("reshape", size, [a]);
}

/** A loop may pick from one large matrix thousands of times, so each matrix is made a column only once. */
const columnForms = /* @__PURE__ */ new WeakMap<Node, Node>();

export function vec(a: Node): Node {
  if (a.columns === 1) return a;
  const column = columnForms.get(a) ?? reshape(a, entryCount(a), 1);
  columnForms.set(a, column);
  return column;
}

/** A column of the entries at these indices, which count down the columns. */
export function pick(a: Node, indices: readonly number[]): Node {
  checkIndices(indices, entryCount(a), "index", a);
  if (indices.length === 1) return select(a, [indices[0] % a.rows], [Math.floor(indices[0] / a.rows)]);
  return select(vec(a), indices, [0]);
}

export function diagonalMatrix(a: Node): Node {
  const n = entryCount(a);
  return n === 1 ? a : makeNode("diag", { rows: n, columns: n }, [vec(a)]);
}

export function diagonalOf(a: Node): Node {
  const indices = range(Math.min(a.rows, a.columns)).map((i) => i * a.rows + i);
  return pick(a, indices);
}

/** As in Octave, a 0×0 part is left out, and so is an empty row or column that does not fit. */
export function concatenate(op: "horzcat" | "vertcat", all: readonly Node[]): Node {
  const [shared, summed] = op === "horzcat" ? (["rows", "columns"] as const) : (["columns", "rows"] as const);
  const first = all.find((part) => part.rows + part.columns > 1) ?? all.find((part) => part.rows + part.columns > 0);
  if (!first) return zeros(0);
  const parts = all.filter((part) => part[shared] === first[shared] || part.rows + part.columns > 1);
  const misfit = parts.find((part) => part[shared] !== first[shared]);
  if (misfit) {
    const where = op === "horzcat" ? "side by side" : "one above the other";
    const sizes = `${sizeText(first)} and ${sizeText(misfit)}`;
    throw new NlsdpError("wrong-size", `Blocks ${where} must have as many ${shared}, but these are ${sizes}.`);
  }
  if (parts.length === 1) return first;
  const size = { rows: first.rows, columns: first.columns, [summed]: parts.reduce((sum, p) => sum + p[summed], 0) };
  return makeNode(op, size, parts);
}

export function blockDiagonal(parts: readonly Node[]): Node {
  const columns = parts.reduce((sum, part) => sum + part.columns, 0);
  checkSize({ rows: parts.reduce((sum, part) => sum + part.rows, 0), columns });
  let before = 0;
  const strips = parts.map((part) => {
    const strip = concatenate("horzcat", [
      zeros(part.rows, before),
      part,
      zeros(part.rows, columns - before - part.columns),
    ]);
    before += part.columns;
    return strip;
  });
  return concatenate("vertcat", strips);
}
