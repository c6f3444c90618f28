import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import * as atoms from "../atoms";
import * as real from "../graph/arithmetic";
import { numberNode } from "../graph/make";
import { entryCount, isScalar, isVector, type Node, range } from "../graph/node";
import { concatenate, pick, select, transpose, vec } from "../graph/rearrange";
import * as complex from "./complex";
import { type Complex, embedded, linear, stacked } from "./complex";
import { sumOf } from "./matrices";
import { assuming, hermitianValue, holds, realValue } from "./real";

// The functions of ../atoms, for complex arguments and along a dimension.

export type NormKind = 1 | 2 | typeof Infinity | "fro" | "nuc";

export const abs = ({ re, im }: Complex): Node => (im ? atoms.hypot(re, im) : real.abs(re));

/** A function that gives a row with one entry for each column. With no dimension, it is taken of all entries. */
function along(z: Complex, dimension: 1 | 2 | undefined, ofColumns: (z: Complex) => Complex): Complex {
  if (dimension === 2) return linear(ofColumns(linear(z, transpose)), transpose);
  return ofColumns(dimension ? z : linear(z, vec));
}

export const extreme = (op: "max" | "min", z: Complex, dimension?: 1 | 2): Complex =>
  along(z, dimension, (columns) => ({ re: atoms.columnExtremes(op, realValue(columns, `The argument of ${op}`)) }));

export const extremeOfTwo = (op: "max" | "min", a: Complex, b: Complex): Node =>
  real.entrywise(op, realValue(a, `An argument of ${op}`), realValue(b, `An argument of ${op}`));

const eachColumn = (z: Complex, f: (column: Complex) => Complex): Complex =>
  complex.linearOfAll(
    range(z.re.columns).map((j) => f(linear(z, (a) => (a.columns === 1 ? a : select(a, range(a.rows), [j]))))),
    (parts) => concatenate("horzcat", parts),
  );

export const geomean = (z: Complex, dimension?: 1 | 2): Complex =>
  along(z, dimension, (columns) =>
    eachColumn(columns, (column) => ({ re: atoms.geomean(realValue(column, "The argument of geomean")) })),
  );

function productOfEntries(column: Complex): Complex {
  if (!column.im) return { re: real.prod(column.re) };
  const entries = range(column.re.rows).map((i) => linear(column, (part) => pick(part, [i])));
  return entries.reduce(complex.multiply, { re: numberNode(1) });
}

export const prod = (z: Complex, dimension?: 1 | 2): Complex =>
  along(z, dimension, (columns) => eachColumn(columns, productOfEntries));

export const sumSquare = (z: Complex, dimension?: 1 | 2): Node => sumOf(complex.squaredModulus(z), dimension);

const noSuchNorm = (kind: unknown, known: string): NlsdpError =>
  new NlsdpError("invalid-input", `There is no norm ${describe(kind)} here: the choices are ${known}.`);

export function vecnorm(z: Complex, p: unknown, dimension: 1 | 2): Complex {
  if (p !== 1 && p !== 2 && p !== Infinity) throw noSuchNorm(p, "1, 2 and Inf");
  return along(z, dimension, ({ re, im }) => ({
    re: atoms.columnNorms(!im ? re : p === 2 ? stacked({ re, im }) : atoms.hypot(re, im), p),
  }));
}

/** As MATLAB's: of a matrix, 1, 2 and Infinity are the induced norms. */
export function norm(z: Complex, kind: unknown): Node {
  const isFlat = isVector(z.re) || entryCount(z.re) === 0;
  if (kind === "fro" || (isFlat && (kind === 2 || kind === "nuc"))) return real.norm(z.im ? stacked(z) : z.re);
  if (kind === 2) return atoms.twoNorm(embedded(z));
  if (kind === "nuc") return perCopy(z, atoms.nuclearNorm(embedded(z)));
  if (kind !== 1 && kind !== Infinity) throw noSuchNorm(kind, "1, 2, Inf, 'fro' and 'nuc'");
  if (entryCount(z.re) === 0) return numberNode(0);
  if (isFlat) return vecnorm(linear(z, vec), kind, 1).re;
  return atoms.columnExtremes("max", vec(real.sumAlong(abs(z), kind === 1 ? 1 : 2)));
}

/** A sum over the spectrum of an embedding counts each eigenvalue twice. */
const perCopy = (z: Complex, sum: Node): Node => (z.im ? real.scaled(0.5, sum) : sum);

const argument = (name: string, z: Complex): Node =>
  isScalar(z.re) && z.im
    ? embedded({ re: realValue(z, `The argument of ${name}`), im: numberNode(0) })
    : hermitianValue(z, `The argument of ${name}`);

export const lambdaMax = (z: Complex): Node => atoms.lambdaMax(argument("lambda_max", z));
export const lambdaMin = (z: Complex): Node => atoms.lambdaMin(argument("lambda_min", z));
export const detRootn = (z: Complex): Node => atoms.detRootn(argument("det_rootn", z));
export const logdet = (z: Complex): Node => perCopy(z, real.logdet(argument("logdet", z)));
export const traceInv = (z: Complex): Node => perCopy(z, atoms.traceInv(argument("trace_inv", z)));

/** That of a Hermitian matrix of variables stays whole, for the rules of curvature to read. */
export function det(z: Complex): Complex {
  const isWorthTesting = z.im && z.re.rows === z.re.columns && z.re.rows > 1 && z.re.degree + z.im.degree > 0;
  if (!isWorthTesting) return complex.det(z);
  const E = embedded(z);
  const symmetry = { zero: real.entrywise("subtract", E, transpose(E)), scale: E };
  return holds(symmetry) ? { re: assuming(atoms.hermitianDet(E), symmetry), im: numberNode(0) } : complex.det(z);
}

/** The real form has each eigenvalue twice. The first and the last stay so, as only they can be used of a variable. */
export function eig(z: Complex): Node {
  if (isScalar(z.re)) return atoms.eig(realValue(z, "The argument of eig"));
  const all = atoms.eig(argument("eig", z));
  const n = z.re.rows;
  const once = range(n).map((i) => (i === n - 1 ? 2 * i + 1 : 2 * i));
  return z.im ? pick(all, once) : all;
}

/** A function of x and a Hermitian P that is the same for their real forms. */
function ofForm(name: string, f: (x: Node, P: Node) => Node, x: Complex, P: Complex): Node {
  if ((!x.im && !P.im) || entryCount(x.re) % P.re.rows !== 0) return f(x.re, P.re);
  const columns = entryCount(x.re) === P.re.rows ? linear(x, vec) : x;
  return f(stacked(columns), hermitianValue({ re: P.re, im: complex.imaginaryPart(P) }, `The matrix of ${name}`));
}

export const quadForm = (x: Complex, P: Complex): Node => ofForm("quad_form", atoms.quadForm, x, P);
export const matrixFrac = (x: Complex, P: Complex): Node => ofForm("matrix_frac", atoms.matrixFrac, x, P);
