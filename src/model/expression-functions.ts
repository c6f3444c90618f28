import { invalid, readVector } from "../core/input";
import { ConstantFunctions } from "./constant-functions";
import type { Expression, Operand } from "./expression";
import * as complex from "./functions/complex";
import { type Complex, linear } from "./functions/complex";
import * as convex from "./functions/convex";
import * as matrices from "./functions/matrices";
import { realValue } from "./functions/real";
import { trace, unary } from "./graph/arithmetic";
import type { Node, UnaryOp } from "./graph/node";
import type { Broadcast, Diagonal, FieldOf, Kind, KindOf } from "./kinds";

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

/** The named functions of an {@link Expression}. Each means what it means in the model language. */
export abstract class ExpressionFunctions<out K extends Kind, out F> extends ConstantFunctions<K, F> {
  real(): Expression<K> {
    return this.make(this.parts.re, this.kind);
  }

  imag(): Expression<K> {
    return this.make(complex.imaginaryPart(this.parts), this.kind);
  }

  conj(): Expression<K, F> {
    return this.make(complex.conjugate(this.parts), this.kind);
  }

  abs(): Expression<K> {
    return this.make(convex.abs(this.parts), this.kind);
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
    return this.make(complex.exp(this.parts), this.kind);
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
    if (row === undefined) return this.make(matrices.toeplitz(this.parts), "matrix");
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
    return this.reduce("sum", dimension, (z) => linear(z, (a) => matrices.sumOf(a, dimension)));
  }

  mean<D extends Dimension | undefined = undefined>(dimension?: D): Expression<Reduced<D>, F> {
    return this.reduce("mean", dimension, (z) => linear(z, (a) => matrices.mean(a, dimension)));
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
    return this.make(complex.inverse(this.parts), this.kind);
  }

  det(): Expression<"scalar", F> {
    return this.make(convex.det(this.parts), "scalar");
  }

  /** Implies that this is positive definite. */
  logdet(): Expression<"scalar"> {
    return this.make(convex.logdet(this.parts), "scalar");
  }

  /** det^(1/n). Implies that this is positive semidefinite. */
  detRootn(): Expression<"scalar"> {
    return this.make(convex.detRootn(this.parts), "scalar");
  }

  traceInv(): Expression<"scalar"> {
    return this.make(convex.traceInv(this.parts), "scalar");
  }

  lambdaMax(): Expression<"scalar"> {
    return this.make(convex.lambdaMax(this.parts), "scalar");
  }

  lambdaMin(): Expression<"scalar"> {
    return this.make(convex.lambdaMin(this.parts), "scalar");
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
    return this.make(convex.norm(this.parts, kind), "scalar");
  }

  /** The norm of each column (1), or of each row (2). */
  vecnorm(p = 2, dimension: Dimension = matrices.firstDimension(this.parts.re)): Expression<"any"> {
    return this.reduce("vecnorm", dimension, (z) => convex.vecnorm(z, p, dimension));
  }

  /** @internal A real linear function of each part. */
  map<R extends Kind>(operation: (part: Node) => Node, kind?: Kind): Expression<R, F> {
    return this.make(linear(this.parts, operation), kind);
  }

  private entrywise(op: UnaryOp): Expression<K> {
    return this.make(unary(op, realValue(this.parts, `The argument of ${op}`)), this.kind);
  }

  private reduce<R extends Kind, G>(
    name: string,
    dimension: Dimension | undefined,
    operation: (z: Complex, dimension?: Dimension) => Node | Complex,
  ): Expression<R, G> {
    return this.make(operation(this.parts, checkDimension(name, dimension)), dimension ? "any" : "scalar");
  }

  private extreme(op: "max" | "min", other?: Operand, dimension?: Dimension): Expression {
    if (other === undefined) return this.reduce(op, dimension, (z) => convex.extreme(op, z, dimension));
    return this.combine(other, (a, b) => convex.extremeOfTwo(op, a, b));
  }
}
