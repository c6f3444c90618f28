import { readList } from "../core/input";
import type { Value } from "../core/types";
import type { Structure } from "./attributes";
import { type ModelConstraint, type Relation, relate } from "./constraint";
import { readComplexData } from "./data";
import { ExpressionFunctions } from "./expression-functions";
import type { Complex } from "./functions/complex";
import * as complex from "./functions/complex";
import { entrywisePower, power } from "./functions/constants";
import { kron, negate } from "./graph/arithmetic";
import { isScalar, type Node, range, uniformValue } from "./graph/node";
import { pick, reshape, select, transpose, vec } from "./graph/rearrange";
import {
  type Broadcast,
  broadcastKind,
  type ComplexValue,
  type FieldOf,
  type Kind,
  type KindOf,
  type Product,
  productKind,
  type Transposed,
} from "./kinds";

/** A number, a list (a column), a list of rows, or `{ re, im }` with two of these. */
export type Data = Value | ComplexValue<Value>;
/** An expression, or plain data in its place. */
export type Operand = Expression | Data;

/** By its fields, since each entry of the package may hold its own copy of the class. */
export const isExpression = (value: unknown): value is Expression =>
  typeof value === "object" && value !== null && "node" in value && "hasNumberTerm" in value && "plus" in value;

/** An expression as it is, and a checked copy of plain data as a constant. `place` names it in messages. */
export function toExpression(data: unknown, place = "The operand"): Expression {
  if (isExpression(data)) return data;
  const { value, kind } = readComplexData(data, place);
  return new Expression(value, kind);
}

/** The result of an operation entry by entry, and of a product. */
type Entrywise<K extends Kind, F, B> = Expression<Broadcast<K, KindOf<B>>, F & FieldOf<B>>;
type Multiplied<K extends Kind, F, B> = Expression<Product<K, KindOf<B>>, F & FieldOf<B>>;

/**
 * A matrix that depends on variables and parameters. It never changes: each method returns a new one, and throws at
 * once if the sizes do not fit. Operations mean what they mean in Octave, but indices count from 0.
 */
export class Expression<out K extends Kind = Kind, out F = unknown> extends ExpressionFunctions<K, F> {
  /** @internal */
  readonly parts: Complex;
  /** How its value is read back. */
  readonly kind: K;
  /** Only its type matters: `"complex"` if its value is `{ re, im }`. */
  declare readonly field?: F;
  /** @internal A number other than 0 is added to a matrix as one of its terms, which `precedes` refuses. */
  readonly hasNumberTerm: boolean;
  /** @internal Of a variable. */
  declare readonly structure?: Structure;

  /** @internal */
  constructor(value: Node | Complex, kind: Kind = "any", hasNumberTerm = false) {
    super();
    this.parts = "re" in value ? value : { re: value };
    this.kind = kind as K;
    this.hasNumberTerm = hasNumberTerm;
  }

  /** @internal Its real part. */
  get node(): Node {
    return this.parts.re;
  }

  get rows(): number {
    return this.node.rows;
  }

  get columns(): number {
    return this.node.columns;
  }

  /** The transpose, a.' */
  get T(): Expression<Transposed<K>, F> {
    return this.map(transpose, this.kind === "vector" ? "any" : this.kind);
  }

  /** The conjugate transpose, a' */
  get H(): Expression<Transposed<K>, F> {
    return this.T.conj();
  }

  plus<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.term("add", toExpression(other));
  }

  minus<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.term("subtract", toExpression(other));
  }

  neg(): Expression<K, F> {
    return new Expression(complex.linear(this.parts, negate), this.kind, this.hasNumberTerm);
  }

  /** The matrix product, or the product with a scalar. */
  times<B extends Operand>(other: B): Multiplied<K, F, B> {
    const { parts, kind } = toExpression(other);
    return new Expression(complex.product(this.parts, parts), productKind(this.kind, kind));
  }

  /** this / other: division by a scalar, or this·other⁻¹. */
  div<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.combine(other, complex.rightDivide);
  }

  /** this \ other: the X with this·X = other. */
  solve<B extends Operand>(other: B): Multiplied<K, F, B> {
    const { parts, kind } = toExpression(other);
    return new Expression(complex.leftDivide(this.parts, parts), productKind(this.kind, kind));
  }

  /** Any power of a scalar, or a whole power of a square matrix. */
  pow<B extends Operand>(exponent: B): Expression<K, F & FieldOf<B>> {
    return this.combine(exponent, power, this.kind);
  }

  /** this .* other */
  dotTimes<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.combine(other, complex.multiply);
  }

  /** this ./ other */
  dotDiv<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.combine(other, complex.divide);
  }

  /** this .^ exponent */
  dotPow<B extends Operand>(exponent: B): Entrywise<K, F, B> {
    return this.combine(exponent, entrywisePower);
  }

  kron<B extends Operand>(other: B): Entrywise<K, F, B> {
    return this.combine(other, (a, b) => complex.bilinear(kron, a, b));
  }

  /** One entry: by row and column, or by one index that counts down the columns. */
  at(row: number, column?: number): Expression<"scalar", F> {
    return this.map((a) => (column === undefined ? pick(a, [row]) : select(a, [row], [column])), "scalar");
  }

  /** The entries at these indices, which count down the columns. */
  pick(indices: ArrayLike<number>): Expression<"vector", F> {
    return this.map((a) => pick(a, Array.from(readList(indices, "indices") as number[])), "vector");
  }

  /** A submatrix. */
  select(rows: ArrayLike<number> | "all", columns: ArrayLike<number> | "all"): Expression<"matrix", F> {
    const listed = (indices: unknown, side: "rows" | "columns"): number[] =>
      indices === "all" ? range(this[side]) : Array.from(readList(indices, side) as number[]);
    return this.map((a) => select(a, listed(rows, "rows"), listed(columns, "columns")), "matrix");
  }

  /** The columns, one below the other: X(:). */
  vec(): Expression<"vector", F> {
    return this.map(vec, "vector");
  }

  /** Keeps the order of the entries down the columns. */
  reshape(rows: number, columns: number): Expression<"matrix", F> {
    return this.map((a) => reshape(a, rows, columns), "matrix");
  }

  /** this ≤ other, entry by entry. */
  le<B extends Operand>(other: B): ModelConstraint<Broadcast<K, KindOf<B>>> {
    return this.constrain("<=", other);
  }

  /** this ≥ other, entry by entry. */
  ge<B extends Operand>(other: B): ModelConstraint<Broadcast<K, KindOf<B>>> {
    return this.constrain(">=", other);
  }

  /** this = other, entry by entry. */
  eq<B extends Operand>(other: B): ModelConstraint<Broadcast<K, KindOf<B>>, F & FieldOf<B>> {
    return this.constrain("==", other);
  }

  /** this ⪯ other: other − this is positive semidefinite. */
  precedes<B extends Operand>(other: B): ModelConstraint<"matrix", F & FieldOf<B>> {
    return this.constrain("<<", other);
  }

  /** this ⪰ other: this − other is positive semidefinite. */
  succeeds<B extends Operand>(other: B): ModelConstraint<"matrix", F & FieldOf<B>> {
    return this.constrain(">>", other);
  }

  /** @internal */
  protected make<R extends Kind, G>(value: Node | Complex, kind?: Kind): Expression<R, G> {
    return new Expression(value, kind);
  }

  /** @internal */
  protected combine<R extends Kind, G>(
    other: Operand,
    operation: (a: Complex, b: Complex) => Node | Complex,
    kind?: Kind,
  ): Expression<R, G> {
    const operand = toExpression(other);
    return new Expression(operation(this.parts, operand.parts), kind ?? broadcastKind(this.kind, operand.kind));
  }

  private term<R extends Kind, G>(op: "add" | "subtract", other: Expression): Expression<R, G> {
    const value = complex.sum(op, this.parts, other.parts);
    const addsNumber = (term: Expression): boolean =>
      term.hasNumberTerm || (isScalar(term) && !isScalar(value.re) && uniformValue(term.node) !== 0);
    return new Expression(value, broadcastKind(this.kind, other.kind), addsNumber(this) || addsNumber(other));
  }

  private constrain<R extends Kind, G>(relation: Relation, other: Operand): ModelConstraint<R, G> {
    return relate(this, relation, toExpression(other)) as ModelConstraint<R, G>;
  }
}
