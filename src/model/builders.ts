import { readList } from "../core/input";
import type { Attribute } from "./attributes";
import { declareParameter, declareVariable } from "./declared";
import { type Data, Expression, type Operand, toExpression } from "./expression";
import { type Complex, linearOfAll } from "./functions/complex";
import { linspace as evenlySpaced } from "./functions/constants";
import { filledNode, identityNode } from "./graph/make";
import { blockDiagonal, concatenate } from "./graph/rearrange";
import type { FieldOf, Kind, KindOf } from "./kinds";

type Variable<K extends Kind, A extends Attribute[]> = Expression<
  K,
  [Extract<A[number], "complex" | "hermitian">] extends [never] ? unknown : "complex"
>;

/** The field of a matrix made of these parts. */
type FieldOfAll<Part> = "complex" extends (
  Part extends unknown
    ? unknown extends FieldOf<Part>
      ? never
      : "complex"
    : never
)
  ? "complex"
  : unknown;

/** An unknown number, column or matrix, with any attributes. The model that lists it gives it a name. */
export function variable<A extends Attribute[]>(...attributes: A): Variable<"scalar", A>;
export function variable<A extends Attribute[]>(length: number, ...attributes: A): Variable<"vector", A>;
export function variable<A extends Attribute[]>(rows: number, columns: number, ...attributes: A): Variable<"matrix", A>;
export function variable(rows: number, columns: number, attribute?: "symmetric"): Expression<"matrix">;
export function variable(...given: unknown[]): Expression {
  const count = [...given.slice(0, 2), ""].findIndex((item) => typeof item === "string");
  const [rows, columns] = [...given.slice(0, count), 1, 1] as number[];
  const attributes = given.slice(count).filter((attribute) => attribute !== undefined);
  return declareVariable({ rows, columns }, (["scalar", "vector", "matrix"] as const)[count], attributes);
}

/** Plain data as an expression, to call methods on. A list is a column. */
export function constant<V extends Data>(value: V): Expression<KindOf<V>, FieldOf<V>> {
  return toExpression(value, "The constant") as Expression<KindOf<V>, FieldOf<V>>;
}

/** Data that `model.with` can replace, without compiling the model again. */
export function parameter<V extends Data>(value: V): Expression<KindOf<V>, FieldOf<V>> {
  return declareParameter(value, "The parameter") as Expression<KindOf<V>, FieldOf<V>>;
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

/** A row of evenly spaced points. */
export function linspace(from: number, to: number, count = 100): Expression<"matrix"> {
  return new Expression(evenlySpaced(toExpression(from, "from").parts, toExpression(to, "to").parts, count), "matrix");
}

/** Blocks side by side, or one above the other. */
export const joined = (op: "horzcat" | "vertcat", all: readonly Complex[]): Complex =>
  linearOfAll(all, (parts) => concatenate(op, parts));

/** A matrix from rows of blocks: [a, b; c, d]. A plain 0 takes the size that its row and its column need. */
export function blocks<const R extends readonly (readonly Operand[])[]>(
  rows: R,
): Expression<"matrix", FieldOfAll<R[number][number]>> {
  const grid = Array.from(readList(rows, "blocks"), (row, i) =>
    Array.from(readList(row, `blocks[${i}]`), (block, j) =>
      block === 0 ? undefined : toExpression(block, `blocks[${i}][${j}]`),
    ),
  );
  const widths: number[] = [];
  for (const row of grid) for (const [j, block] of row.entries()) if (block) widths[j] ??= block.columns;
  const strips = grid.map((row) => {
    const height = row.find((block) => block)?.rows ?? 1;
    const parts = row.map(
      (block, j) => block?.parts ?? { re: filledNode({ rows: height, columns: widths[j] ?? 1 }, 0) },
    );
    return joined("horzcat", parts);
  });
  return new Expression(joined("vertcat", strips), "matrix");
}

/** A block-diagonal matrix. */
export function blkdiag<P extends Operand[]>(...parts: P): Expression<"matrix", FieldOfAll<P[number]>> {
  const all = parts.map((part, i) => toExpression(part, `Block ${i}`).parts);
  return new Expression(linearOfAll(all, blockDiagonal), "matrix");
}
