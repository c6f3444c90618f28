import { invalid, readList } from "../core/input";
import type { Value } from "../core/types";
import { Expression, type Operand, toExpression } from "./expression";
import { filledNode, identityNode, variableNode } from "./graph/make";
import type { Node } from "./graph/node";
import { blockDiagonal, concatenate } from "./graph/rearrange";
import type { KindOf } from "./kinds";

/** An unknown: a number, a column, a matrix, or a symmetric matrix. The model that lists it gives it a name. */
export function variable(): Expression<"scalar">;
export function variable(length: number): Expression<"vector">;
export function variable(rows: number, columns: number, structure?: "symmetric"): Expression<"matrix">;
export function variable(...given: [rows?: number, columns?: number, structure?: "symmetric"]): Expression {
  const [rows, columns] = [...given.slice(0, 2), 1, 1] as number[];
  const structure = given[2];
  if (structure !== undefined && structure !== "symmetric") throw invalid("The structure", structure, '"symmetric"');
  const kind = given.length === 0 ? "scalar" : given.length === 1 ? "vector" : "matrix";
  return new Expression(variableNode({ rows, columns }, structure === "symmetric"), kind);
}

/** Plain data as an expression, to call methods on. A list is a column. */
export function constant<V extends Value>(value: V): Expression<KindOf<V>> {
  return toExpression(value, "The constant") as Expression<KindOf<V>>;
}

/** A parameter with the value of `data`, which `place` names in messages. */
export function readParameter(data: unknown, place: string): Expression {
  const { node, kind } = toExpression(data, place);
  if (node.op !== "constant") throw invalid(place, data, "plain data");
  return new Expression({ ...node, op: "parameter" }, kind);
}

/** Data that `model.with` can replace, without compiling the model again. */
export function parameter<V extends Value>(value: V): Expression<KindOf<V>> {
  return readParameter(value, "The parameter") as Expression<KindOf<V>>;
}

export function eye(rows: number, columns = rows): Expression<"matrix"> {
  return new Expression(identityNode(rows, columns), "matrix");
}

export function zeros(rows: number, columns = rows): Expression<"matrix"> {
  return new Expression(filledNode({ rows, columns }, 0), "matrix");
}

export function ones(rows: number, columns = rows): Expression<"matrix"> {
  return new Expression(filledNode({ rows, columns }, 1), "matrix");
}

/** A matrix from rows of blocks: [a, b; c, d]. A plain 0 takes the size that its row and its column need. */
export function blocks(rows: readonly (readonly Operand[])[]): Expression<"matrix"> {
  const grid = Array.from(readList(rows, "blocks"), (row, i) =>
    Array.from(readList(row, `blocks[${i}]`), (block, j) =>
      block === 0 ? undefined : toExpression(block, `blocks[${i}][${j}]`).node,
    ),
  );
  const widths: number[] = [];
  for (const row of grid) for (const [j, block] of row.entries()) if (block) widths[j] ??= block.columns;
  const strips = grid.map((row) => {
    const height = row.find((block) => block)?.rows ?? 1;
    const parts = row.map((block, j): Node => block ?? filledNode({ rows: height, columns: widths[j] ?? 1 }, 0));
    return concatenate("horzcat", parts);
  });
  return new Expression(concatenate("vertcat", strips), "matrix");
}

/** A block-diagonal matrix. */
export function blkdiag(...parts: Operand[]): Expression<"matrix"> {
  return new Expression(blockDiagonal(parts.map((part, i) => toExpression(part, `Block ${i}`).node)), "matrix");
}
