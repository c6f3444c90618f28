import { invalid, readList } from "../core/input";
import type { Value } from "../core/types";
import { type ModelConstraint, type Relation, relate } from "./constraint";
import { readData } from "./data";
import * as arithmetic from "./graph/arithmetic";
import { isScalar, type Node, range, uniformValue } from "./graph/node";
import { pick, reshape, select, transpose, vec } from "./graph/rearrange";
import {
  type Broadcast,
  broadcastKind,
  type Diagonal,
  type Kind,
  type KindOf,
  type Product,
  productKind,
  type Transposed,
} from "./kinds";

/** An expression, or plain data in its place: a number, a list (a column), or a list of rows. */
export type Operand = Expression | Value;

/** By its fields, since each entry of the package may hold its own copy of the class. */
export const isExpression = (value: unknown): value is Expression =>
  typeof value === "object" && value !== null && "node" in value && "hasNumberTerm" in value && "plus" in value;

/** An expression as it is, and a checked copy of plain data as a constant. `place` names it in messages. */
export function toExpression(value: unknown, place = "The operand"): Expression {
  if (isExpression(value)) return value;
  const { node, kind } = readData(value, place);
  return new Expression(node, kind);
}

const nodeOf = (operand: Operand): Node => toExpression(operand).node;

/**
 * A matrix that depends on variables and parameters. It never changes: each method returns a new one, and throws at
 * once if the sizes do not fit. Operations mean what they mean in Octave, but indices count from 0.
 */
export class Expression<out K extends Kind = Kind> {
  /** @internal */
  readonly node: Node;
  /** How its value is read back. */
  readonly kind: K;
  /** @internal A number other than 0 is added to a matrix as one of its terms, which `precedes` refuses. */
  readonly hasNumberTerm: boolean;

  /** @internal */
  constructor(node: Node, kind: Kind = "any", hasNumberTerm = false) {
    this.node = node;
    this.kind = kind as K;
    this.hasNumberTerm = hasNumberTerm;
  }

  get rows(): number {
    return this.node.rows;
  }

  get columns(): number {
    return this.node.columns;
  }

  /** The transpose. */
  get T(): Expression<Transposed<K>> {
    return new Expression(transpose(this.node), this.kind === "vector" ? "any" : this.kind);
  }

  plus<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.term("add", toExpression(other));
  }

  minus<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.term("subtract", toExpression(other));
  }

  neg(): Expression<K> {
    return new Expression(arithmetic.negate(this.node), this.kind, this.hasNumberTerm);
  }

  /** The matrix product, or the product with a scalar. */
  times<B extends Operand>(other: B): Expression<Product<K, KindOf<B>>> {
    const { node, kind } = toExpression(other);
    return new Expression(arithmetic.product(this.node, node), productKind(this.kind, kind));
  }

  /** this / other: division by a scalar, or this·other⁻¹. */
  div<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(other, arithmetic.rightDivide);
  }

  /** this \ other: the X with this·X = other. */
  solve<B extends Operand>(other: B): Expression<Product<K, KindOf<B>>> {
    const { node, kind } = toExpression(other);
    return new Expression(arithmetic.leftDivide(this.node, node), productKind(this.kind, kind));
  }

  /** Any power of a scalar, or a whole power of a square matrix. */
  pow(exponent: Operand): Expression<K> {
    return new Expression(arithmetic.power(this.node, nodeOf(exponent)), this.kind);
  }

  /** this .* other */
  dotTimes<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(other, (a, b) => arithmetic.entrywise("multiply", a, b));
  }

  /** this ./ other */
  dotDiv<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(other, (a, b) => arithmetic.entrywise("divide", a, b));
  }

  /** this .^ exponent */
  dotPow<B extends Operand>(exponent: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(exponent, arithmetic.entrywisePower);
  }

  kron<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(other, arithmetic.kron);
  }

  /** One entry: by row and column, or by one index that counts down the columns. */
  at(row: number, column?: number): Expression<"scalar"> {
    return new Expression(column === undefined ? pick(this.node, [row]) : select(this.node, [row], [column]), "scalar");
  }

  /** The entries at these indices, which count down the columns. */
  pick(indices: ArrayLike<number>): Expression<"vector"> {
    return new Expression(pick(this.node, Array.from(readList(indices, "indices") as number[])), "vector");
  }

  /** A submatrix. */
  select(rows: ArrayLike<number> | "all", columns: ArrayLike<number> | "all"): Expression<"matrix"> {
    const listed = (indices: unknown, side: "rows" | "columns"): number[] =>
      indices === "all" ? range(this[side]) : Array.from(readList(indices, side) as number[]);
    return new Expression(select(this.node, listed(rows, "rows"), listed(columns, "columns")), "matrix");
  }

  /** The columns, one below the other: X(:). */
  vec(): Expression<"vector"> {
    return new Expression(vec(this.node), "vector");
  }

  /** Keeps the order of the entries down the columns. */
  reshape(rows: number, columns: number): Expression<"matrix"> {
    return new Expression(reshape(this.node, rows, columns), "matrix");
  }

  /** The diagonal matrix of a vector, or the diagonal of a matrix. */
  diag(): Expression<Diagonal<K>> {
    return new Expression(arithmetic.diag(this.node), this.kind === "vector" ? "matrix" : "any");
  }

  /** The sum of all entries; or, as in Octave, the sums down the columns (1) or along the rows (2). */
  sum(): Expression<"scalar">;
  sum(dimension: 1 | 2): Expression<"any">;
  sum(dimension?: 1 | 2): Expression {
    if (dimension === undefined) return new Expression(arithmetic.total(this.node), "scalar");
    if (dimension !== 1 && dimension !== 2) throw invalid("The dimension of sum", dimension, "1 or 2");
    return new Expression(arithmetic.sumAlong(this.node, dimension));
  }

  trace(): Expression<"scalar"> {
    return new Expression(arithmetic.trace(this.node), "scalar");
  }

  inv(): Expression<K> {
    return new Expression(arithmetic.inverse(this.node), this.kind);
  }

  det(): Expression<"scalar"> {
    return new Expression(arithmetic.det(this.node), "scalar");
  }

  /** Implies that this is positive definite. */
  logdet(): Expression<"scalar"> {
    return new Expression(arithmetic.logdet(this.node), "scalar");
  }

  /** Euclidean for a vector, and Frobenius for a matrix. Its square is smooth at zero. */
  norm(): Expression<"scalar"> {
    return new Expression(arithmetic.norm(this.node), "scalar");
  }

  /** Entry by entry. Implies that no entry is negative. */
  sqrt(): Expression<K> {
    return new Expression(arithmetic.unary("sqrt", this.node), this.kind);
  }

  /** Entry by entry. Implies that every entry is positive. */
  log(): Expression<K> {
    return new Expression(arithmetic.unary("log", this.node), this.kind);
  }

  exp(): Expression<K> {
    return new Expression(arithmetic.unary("exp", this.node), this.kind);
  }

  sin(): Expression<K> {
    return new Expression(arithmetic.unary("sin", this.node), this.kind);
  }

  cos(): Expression<K> {
    return new Expression(arithmetic.unary("cos", this.node), this.kind);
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
  eq<B extends Operand>(other: B): ModelConstraint<Broadcast<K, KindOf<B>>> {
    return this.constrain("==", other);
  }

  /** this ⪯ other: other − this is positive semidefinite. */
  precedes(other: Operand): ModelConstraint<"matrix"> {
    return this.constrain("<<", other);
  }

  /** this ⪰ other: this − other is positive semidefinite. */
  succeeds(other: Operand): ModelConstraint<"matrix"> {
    return this.constrain(">>", other);
  }

  private combine<R extends Kind>(other: Operand, operation: (a: Node, b: Node) => Node): Expression<R> {
    const { node, kind } = toExpression(other);
    return new Expression(operation(this.node, node), broadcastKind(this.kind, kind));
  }

  private term<R extends Kind>(op: "add" | "subtract", other: Expression): Expression<R> {
    const node = arithmetic.entrywise(op, this.node, other.node);
    const addsNumber = (term: Expression): boolean =>
      term.hasNumberTerm || (isScalar(term) && !isScalar(node) && uniformValue(term.node) !== 0);
    return new Expression(node, broadcastKind(this.kind, other.kind), addsNumber(this) || addsNumber(other));
  }

  private constrain<R extends Kind>(relation: Relation, other: Operand): ModelConstraint<R> {
    return relate(this, relation, toExpression(other)) as ModelConstraint<R>;
  }
}
