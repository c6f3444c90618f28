import { invalid, readList, readVector } from "../core/input";
import type { Value } from "../core/types";
import type { Structure } from "./attributes";
import { type ModelConstraint, type Relation, relate } from "./constraint";
import { readComplexData } from "./data";
import type { Complex } from "./functions/complex";
import * as complex from "./functions/complex";
import { angle, entrywisePower, find, mod, power, rounded, sign } from "./functions/constants";
import * as convex from "./functions/convex";
import { chol, expm, nullSpace, pinv, sqrtm } from "./functions/factorizations";
import * as matrices from "./functions/matrices";
import { realValue } from "./functions/real";
import { kron, negate, trace, unary } from "./graph/arithmetic";
import { isScalar, type Node, range, type UnaryOp, uniformValue } from "./graph/node";
import { pick, reshape, select, transpose, vec } from "./graph/rearrange";
import {
  type Broadcast,
  broadcastKind,
  type ComplexValue,
  type Diagonal,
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
  const { parts, kind } = readComplexData(data, place);
  return new Expression(parts, kind);
}

/** The result of an operation entry by entry, and of a product. */
type Entrywise<K extends Kind, F, B> = Expression<Broadcast<K, KindOf<B>>, F & FieldOf<B>>;
type Multiplied<K extends Kind, F, B> = Expression<Product<K, KindOf<B>>, F & FieldOf<B>>;

/** As in MATLAB: 1 is down the columns, and 2 along the rows. */
type Dimension = 1 | 2;
/** With no dimension, a function of all the entries is a scalar. */
type Reduced<D> = D extends Dimension ? "any" : "scalar";

function checkWhole(place: string, value: number): number {
  if (!Number.isInteger(value)) throw invalid(place, value, "a whole number");
  return value;
}

function checkDimension(name: string, dimension: Dimension | undefined): Dimension | undefined {
  if (![undefined, 1, 2].includes(dimension)) throw invalid(`The dimension of ${name}`, dimension, "1 or 2");
  return dimension;
}

const listOf = (given: number | ArrayLike<number>, place: string): number[] => [
  ...readVector(typeof given === "number" ? [given] : given, place),
];

/**
 * A matrix that depends on variables and parameters. It never changes: each method returns a new one, and throws at
 * once if the sizes do not fit. Operations mean what they mean in Octave, but indices count from 0.
 */
export class Expression<out K extends Kind = Kind, out F = unknown> {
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

  // The named functions. Each means what it means in the model language.

  real(): Expression<K> {
    return new Expression(this.parts.re, this.kind);
  }

  imag(): Expression<K> {
    return new Expression(complex.imaginaryPart(this.parts), this.kind);
  }

  conj(): Expression<K, F> {
    return new Expression(complex.conjugate(this.parts), this.kind);
  }

  abs(): Expression<K> {
    return new Expression(convex.abs(this.parts), this.kind);
  }

  /** Entry by entry. Implies that no entry is negative. */
  sqrt(): Expression<K> {
    return this.entrywise("sqrt");
  }

  /** Entry by entry. Implies that every entry is positive. */
  log(): Expression<K> {
    return this.entrywise("log");
  }

  exp(): Expression<K, F> {
    return new Expression(complex.exp(this.parts), this.kind);
  }

  sin(): Expression<K> {
    return this.entrywise("sin");
  }

  cos(): Expression<K> {
    return this.entrywise("cos");
  }

  tan(): Expression<K> {
    return this.entrywise("tan");
  }

  atan(): Expression<K> {
    return this.entrywise("atan");
  }

  tanh(): Expression<K> {
    return this.entrywise("tanh");
  }

  /** The diagonal matrix of a vector, or the diagonal of a matrix; `k` places above the main one. */
  diag(k = 0): Expression<Diagonal<K>, F> {
    return this.map((a) => matrices.diagonal(a, checkWhole("k", k)), this.kind === "vector" ? "matrix" : "any");
  }

  triu(k = 0): Expression<K, F> {
    return this.map((a) => matrices.triangle(a, 1, checkWhole("k", k)), this.kind);
  }

  tril(k = 0): Expression<K, F> {
    return this.map((a) => matrices.triangle(a, -1, checkWhole("k", k)), this.kind);
  }

  /** Differences of neighbours, along the first dimension that is not 1 unless one is given. */
  diff(dimension?: Dimension): Expression<K, F> {
    return this.map(
      (a) => matrices.differences(a, checkDimension("diff", dimension) ?? matrices.firstDimension(a)),
      this.kind,
    );
  }

  /** Running sums, likewise. */
  cumsum(dimension?: Dimension): Expression<K, F> {
    return this.map(
      (a) => matrices.runningSums(a, checkDimension("cumsum", dimension) ?? matrices.firstDimension(a)),
      this.kind,
    );
  }

  repmat(rows: number, columns = rows): Expression<"matrix", F> {
    return this.map((a) => matrices.repmat(a, { rows, columns }), "matrix");
  }

  /** With this as its first column, and `row`; or, alone, the Hermitian one with this as its first row. */
  toeplitz<B extends Operand = number>(row?: B): Expression<"matrix", F & FieldOf<B>> {
    if (row === undefined) return new Expression(matrices.toeplitz(this.parts), "matrix");
    return this.combine(row, matrices.toeplitz, "matrix");
  }

  /** Over these subsystems, counted from 0, of a product of spaces with these dimensions. */
  partialTrace(subsystems: number | ArrayLike<number>, dims: ArrayLike<number>): Expression<"matrix", F> {
    return this.map((a) => matrices.partialTrace(a, listOf(subsystems, "subsystems"), listOf(dims, "dims")), "matrix");
  }

  partialTranspose(subsystems: number | ArrayLike<number>, dims: ArrayLike<number>): Expression<"matrix", F> {
    const [chosen, sizes] = [listOf(subsystems, "subsystems"), listOf(dims, "dims")];
    return this.map((a) => matrices.partialTranspose(a, chosen, sizes), "matrix");
  }

  /** Of all entries; or down the columns (1), or along the rows (2). */
  sum<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>, F> {
    return this.reduce("sum", dimension, (z) => complex.linear(z, (a) => matrices.sumOf(a, dimension)));
  }

  mean<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>, F> {
    return this.reduce("mean", dimension, (z) => complex.linear(z, (a) => matrices.mean(a, dimension)));
  }

  prod<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>, F> {
    return this.reduce("prod", dimension, convex.prod);
  }

  geomean<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>> {
    return this.reduce("geomean", dimension, convex.geomean);
  }

  sumSquare<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>> {
    return this.reduce("sumSquare", dimension, convex.sumSquare);
  }

  /** The largest entry; with `other`, the larger of the two in each entry; or `max(undefined, dimension)`. */
  max(): Expression<"scalar">;
  max<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>>;
  max(other: undefined, dimension: Dimension): Expression<"any">;
  max(other?: Operand, dimension?: Dimension): Expression {
    return this.extreme("max", other, dimension);
  }

  min(): Expression<"scalar">;
  min<B extends Operand>(other: B): Expression<Broadcast<K, KindOf<B>>>;
  min(other: undefined, dimension: Dimension): Expression<"any">;
  min(other?: Operand, dimension?: Dimension): Expression {
    return this.extreme("min", other, dimension);
  }

  /** this'·other for vectors, and column by column for matrices. */
  dot<B extends Operand>(other: B): Expression<"any", F & FieldOf<B>> {
    return this.combine(other, matrices.dot, "any");
  }

  trace(): Expression<"scalar", F> {
    return this.map(trace, "scalar");
  }

  inv(): Expression<K, F> {
    return new Expression(complex.inverse(this.parts), this.kind);
  }

  det(): Expression<"scalar", F> {
    return new Expression(convex.det(this.parts), "scalar");
  }

  /** Implies that this is positive definite. */
  logdet(): Expression<"scalar"> {
    return new Expression(convex.logdet(this.parts), "scalar");
  }

  /** det^(1/n). Implies that this is positive semidefinite. */
  detRootn(): Expression<"scalar"> {
    return new Expression(convex.detRootn(this.parts), "scalar");
  }

  traceInv(): Expression<"scalar"> {
    return new Expression(convex.traceInv(this.parts), "scalar");
  }

  lambdaMax(): Expression<"scalar"> {
    return new Expression(convex.lambdaMax(this.parts), "scalar");
  }

  lambdaMin(): Expression<"scalar"> {
    return new Expression(convex.lambdaMin(this.parts), "scalar");
  }

  /** this'·P·this */
  quadForm(P: Operand): Expression<"scalar"> {
    return this.combine(P, convex.quadForm, "scalar");
  }

  /** this'·P⁻¹·this. Implies that P is positive definite. */
  matrixFrac(P: Operand): Expression<"scalar"> {
    return this.combine(P, convex.matrixFrac, "scalar");
  }

  /** Euclidean for a vector and Frobenius for a matrix, unless `kind` is 1, 2 (spectral), Infinity or "nuc". */
  norm(kind: convex.NormKind = "fro"): Expression<"scalar"> {
    return new Expression(convex.norm(this.parts, kind), "scalar");
  }

  /** The norm of each column (1), or of each row (2). */
  vecnorm(p = 2, dimension: Dimension = matrices.firstDimension(this.parts.re)): Expression<"any"> {
    return this.reduce("vecnorm", dimension, (z) => convex.vecnorm(z, p, dimension));
  }

  // No variable may enter the rest. They are worked out at once, so a parameter in one can no longer change.

  floor(): Expression<K, F> {
    return new Expression(rounded("floor", this.parts), this.kind);
  }

  ceil(): Expression<K, F> {
    return new Expression(rounded("ceil", this.parts), this.kind);
  }

  round(): Expression<K, F> {
    return new Expression(rounded("round", this.parts), this.kind);
  }

  sign(): Expression<K, F> {
    return new Expression(sign(this.parts), this.kind);
  }

  chol(): Expression<K, F> {
    return new Expression(chol(this.parts), this.kind);
  }

  sqrtm(): Expression<K, F> {
    return new Expression(sqrtm(this.parts), this.kind);
  }

  expm(): Expression<K, F> {
    return new Expression(expm(this.parts), this.kind);
  }

  angle(): Expression<K> {
    return new Expression(angle(this.parts), this.kind);
  }

  mod<B extends Operand>(divisor: B): Expression<Broadcast<K, KindOf<B>>> {
    return this.combine(divisor, mod);
  }

  pinv(): Expression<"matrix", F> {
    return new Expression(pinv(this.parts), "matrix");
  }

  /** An orthonormal basis of the null space. */
  null(): Expression<"matrix", F> {
    return new Expression(nullSpace(this.parts), "matrix");
  }

  /** The indices, for `pick`, of the entries that are not zero. */
  find(): number[] {
    return find(this.parts);
  }

  /** @internal A real linear function of each part. */
  map<R extends Kind>(operation: (part: Node) => Node, kind?: Kind): Expression<R, F> {
    return new Expression(complex.linear(this.parts, operation), kind);
  }

  private entrywise(op: UnaryOp): Expression<K> {
    return new Expression(unary(op, realValue(this.parts, `The argument of ${op}`)), this.kind);
  }

  private reduce<R extends Kind, G>(
    name: string,
    dimension: Dimension | undefined,
    operation: (z: Complex, dimension?: Dimension) => Node | Complex,
  ): Expression<R, G> {
    return new Expression(operation(this.parts, checkDimension(name, dimension)), dimension ? "any" : "scalar");
  }

  private extreme(op: "max" | "min", other?: Operand, dimension?: Dimension): Expression {
    if (other === undefined) return this.reduce(op, dimension, (z) => convex.extreme(op, z, dimension));
    return this.combine(other, (a, b) => convex.extremeOfTwo(op, a, b));
  }

  private combine<R extends Kind, G>(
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
