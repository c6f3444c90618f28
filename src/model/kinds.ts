import type { PlainValue, Value, Vector } from "../core/types";
import { toList, toRows } from "../core/vectors";
import { isScalar, type Size } from "./graph/node";

/**
 * How a value is read back: as a number, a list, or a list of rows. With `"any"` its size decides: 1×1 is a number,
 * and a column is a list.
 */
export type Kind = "scalar" | "vector" | "matrix" | "any";

export type ValueOf<K extends Kind> = { scalar: number; vector: number[]; matrix: number[][]; any: PlainValue }[K];

/** A complex number, list or matrix, by its two parts. */
export interface ComplexValue<V = PlainValue> {
  re: V;
  im: V;
}

/** `"complex"` for what is known to be complex, and otherwise `unknown`: so `&` gives the field of a result. */
export type FieldOf<T> = T extends { readonly field?: infer F; readonly kind: Kind }
  ? F
  : T extends { readonly im: unknown }
    ? "complex"
    : unknown;

export type ValueIn<K extends Kind, F> = F extends "complex" ? ComplexValue<ValueOf<K>> : ValueOf<K>;

/** The kind of an expression, or of plain data in its place. */
export type KindOf<T> = T extends { readonly kind: infer K extends Kind }
  ? K
  : T extends { readonly re: infer Part }
    ? KindOf<Part>
    : T extends number
      ? "scalar"
      : T extends Vector
        ? "vector"
        : T extends Value
          ? "matrix"
          : "any";

/** The kind of an entry-by-entry result. */
export type Broadcast<A extends Kind, B extends Kind> = {
  scalar: B;
  vector: { scalar: "vector"; vector: "vector"; matrix: "any"; any: "any" }[B];
  matrix: { scalar: "matrix"; vector: "any"; matrix: "matrix"; any: "any" }[B];
  any: "any";
}[A];

export const broadcastKind = (a: Kind, b: Kind): Kind => (a === "scalar" ? b : b === "scalar" || b === a ? a : "any");

/** The kind of a product. */
export type Product<A extends Kind, B extends Kind> = {
  scalar: B;
  vector: Broadcast<"vector", B>;
  matrix: { scalar: "matrix"; vector: "vector"; matrix: "matrix"; any: "any" }[B];
  any: "any";
}[A];

export const productKind = (a: Kind, b: Kind): Kind => (a === "matrix" && b === "vector" ? b : broadcastKind(a, b));

export type Transposed<K extends Kind> = { scalar: "scalar"; vector: "any"; matrix: "matrix"; any: "any" }[K];

export type Diagonal<K extends Kind> = { scalar: "any"; vector: "matrix"; matrix: "any"; any: "any" }[K];

/** Entries, row by row, as plain data of this kind. */
export function toPlain(entries: Float64Array, size: Size, kind: Kind): PlainValue {
  if (kind === "matrix" || size.columns !== 1) return toRows(entries, size.rows, size.columns);
  return kind !== "vector" && isScalar(size) ? entries[0] : toList(entries);
}

/** The same for one part, or for a real and an imaginary one. */
export function toPlainParts([re, im]: readonly Float64Array[], size: Size, kind: Kind): PlainValue | ComplexValue {
  return im ? { re: toPlain(re, size, kind), im: toPlain(im, size, kind) } : toPlain(re, size, kind);
}
