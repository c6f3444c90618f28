import { NlsdpError } from "../../core/errors";
import { addScaled, dot, largestMagnitude, norm } from "../../core/vectors";
import { identity, plainAlgebra } from "../graph/algebra";
import { leftDivide, minus, plus, product, scaled } from "../graph/arithmetic";
import { constantNode, identityNode, misplacedInfinity } from "../graph/make";
import { checkSquare, type Node, range } from "../graph/node";
import { select, transpose } from "../graph/rearrange";
import { rotate, sweepPairs } from "../graph/spectrum";
import { asymmetry, checkSymmetric } from "../graph/symmetry";
import { checkWork, spendWork } from "../graph/work";
import { type Complex, embedded, unstacked } from "./complex";
import { constantValue } from "./constants";
import { hermitianValue } from "./real";

// Functions of a constant matrix. A model is built with no kernel at hand, so these are plain loops.
// A complex matrix goes through its real embedding.

/** What an iteration or a series costs, in products of its matrix with itself. */
const USUAL_PRODUCTS = 30;
/** Newton's method converges quadratically in the end: ten steps are usual. */
const MOST_STEPS = 60;
/** Past this many terms, the series of exp(A) with ‖A‖ ≤ 1 adds less than rounding. */
const TAYLOR_TERMS = 18;
/** A square root must reproduce the matrix to this share of its largest entry. */
const ROOT_TOLERANCE = 1e-10;

const entriesOf = (a: Node): Float64Array => a.value as Float64Array;
const distance = (a: Node, b: Node): number => largestMagnitude(entriesOf(minus(a, b)));

/** A plain copy of the embedding. */
function constantMatrix(name: string, z: Complex): Node {
  const a = embedded(z);
  const value = constantValue(a, `The argument of ${name}`);
  if (a.infinite) throw misplacedInfinity();
  return constantNode(a, value);
}

const like = (z: Complex, result: Node): Complex => (z.im ? unstacked(result, result.columns / 2) : { re: result });

function fromColumns(rows: number, columns: readonly Float64Array[]): Node {
  const entries = new Float64Array(rows * columns.length);
  for (const [j, column] of columns.entries()) entries.set(column, j * rows);
  return transpose(constantNode({ rows: columns.length, columns: rows }, entries));
}

/** A·v = σ·u for each of n orthonormal v, by one-sided Jacobi rotations. A σ at the level of rounding is 0. */
function singularTriples(a: Node): { sigma: number; u: Float64Array; v: Float64Array }[] {
  const { rows: m, columns: n } = a;
  checkWork(USUAL_PRODUCTS * n * n * Math.max(m, n));
  const unit = largestMagnitude(entriesOf(a)) || 1;
  const [columns, basis] = [entriesOf(transpose(a)).map((entry) => entry / unit), identity(n)];
  const pairs = range(n).map((j) => ({ u: columns.subarray(j * m, j * m + m), v: basis.subarray(j * n, j * n + n) }));
  sweepPairs(n, (p, q) => {
    if (q === 1) spendWork(2 * n * n * (m + n));
    const [pp, qq, pq] = [dot(pairs[p].u, pairs[p].u), dot(pairs[q].u, pairs[q].u), dot(pairs[p].u, pairs[q].u)];
    const isNegligible = Math.min(pp, qq) < Number.EPSILON ** 2;
    if (isNegligible || Math.abs(pq) <= Math.sqrt(m * pp * qq) * Number.EPSILON) return false;
    const angle = Math.atan((2 * pq) / (qq - pp)) / 2;
    rotate(columns, p * m, q * m, m, 1, angle);
    rotate(basis, p * n, q * n, n, 1, angle);
    return true;
  });
  const least = Math.max(m, n) * Number.EPSILON * pairs.reduce((most, { u }) => Math.max(most, norm(u)), 0);
  return pairs.map(({ u, v }) => {
    const length = norm(u);
    return { sigma: length > least ? length * unit : 0, u: u.map((entry) => entry / length), v };
  });
}

/** Σ f(σ)·v·wᵀ over the singular values that are not zero, where w is u or v. */
function spectralSum(a: Node, f: (sigma: number) => number, side: "u" | "v"): Node {
  const triples = singularTriples(a).filter(({ sigma }) => sigma > 0);
  const left = triples.map(({ sigma, v }) => v.map((entry) => entry * f(sigma)));
  const right = triples.map((triple) => triple[side]);
  return product(fromColumns(a.columns, left), transpose(fromColumns(side === "u" ? a.rows : a.columns, right)));
}

export function pinv(z: Complex): Complex {
  const a = constantMatrix("pinv", z);
  const ofTall = (tall: Node): Node => spectralSum(tall, (sigma) => 1 / sigma, "u");
  return like(z, a.rows < a.columns ? transpose(ofTall(transpose(a))) : ofTall(a));
}

/** An orthonormal basis of the null space. */
export function nullSpace(z: Complex): Complex {
  const a = constantMatrix("null", z);
  const found = singularTriples(a).flatMap(({ sigma, v }) => (sigma === 0 ? [v] : []));
  if (!z.im) return { re: fromColumns(a.columns, found) };
  // The embedding has both v and i·v. Gram-Schmidt with pivoting keeps one of each pair.
  const n = z.re.columns;
  const basis = range(found.length >> 1).map(() => {
    const longest = found.reduce((best, v) => (norm(v) > norm(best) ? v : best));
    const length = norm(longest);
    const v = longest.map((entry) => entry / length);
    const turned = v.map((_, i) => (i < n ? -v[i + n] : v[i - n]));
    for (const other of found) for (const w of [v, turned]) addScaled(other, -dot(other, w), w);
    return v;
  });
  return unstacked(fromColumns(2 * n, basis), basis.length);
}

/** The upper triangular R with R'·R = A. */
export function chol(z: Complex): Complex {
  checkSquare("The argument of chol", z.re);
  let a = constantMatrix("chol", z);
  if (z.im) hermitianValue(z, "The argument of chol");
  else checkSymmetric("The argument of chol", a);
  // With the two parts of each entry side by side, the embedding of a triangular factor is triangular.
  const [n, all] = [z.re.rows, range(a.rows)];
  const interleaved = all.map((i) => (i >> 1) + (i % 2) * n);
  if (z.im) a = select(a, interleaved, interleaved);
  spendWork(checkWork(a.rows ** 3) / 6);
  const L = new Float64Array(a.rows ** 2);
  if (!plainAlgebra.cholesky(a.rows, entriesOf(a), L)) {
    throw new NlsdpError(
      "not-finite",
      "The argument of chol must be positive definite. For a singular one, use sqrtm.",
    );
  }
  const R = transpose(constantNode(a, L));
  const [even, odd] = [0, 1].map((parity) => all.filter((i) => i % 2 === parity));
  return z.im ? { re: select(R, even, even), im: select(R, odd, even) } : { re: R };
}

/** The iteration of Denman and Beavers. It breaks down at a negative or zero eigenvalue. */
function newtonRoot(a: Node): Node | undefined {
  checkWork(USUAL_PRODUCTS * a.rows ** 3);
  const unit = largestMagnitude(entriesOf(a));
  let [Y, Z] = [scaled(1 / unit, a), identityNode(a.rows)];
  const halfway = (p: Node, q: Node): Node => scaled(0.5, plus(p, leftDivide(q, identityNode(q.rows))));
  try {
    for (let step = 0, change = 1; change > ROOT_TOLERANCE && step < MOST_STEPS; step++) {
      const next = halfway(Y, Z);
      [change, Y, Z] = [distance(next, Y), next, halfway(Z, Y)];
    }
    return scaled(Math.sqrt(unit), Y);
  } catch (error) {
    if (error instanceof NlsdpError && error.code !== "too-large") return undefined;
    throw error;
  }
}

/** The principal square root. A semidefinite matrix may be singular. */
export function sqrtm(z: Complex): Complex {
  checkSquare("The argument of sqrtm", z.re);
  const a = constantMatrix("sqrtm", z);
  const root = asymmetry(a) ? newtonRoot(a) : spectralSum(a, Math.sqrt, "v");
  if (root && distance(product(root, root), a) <= ROOT_TOLERANCE * largestMagnitude(entriesOf(a))) return like(z, root);
  const rule = "must be positive semidefinite, or have no eigenvalue that is zero or negative";
  throw new NlsdpError("not-finite", `The argument of sqrtm ${rule}.`);
}

/** By scaling and squaring. */
export function expm(z: Complex): Complex {
  checkSquare("The argument of expm", z.re);
  const a = constantMatrix("expm", z);
  const n = a.rows;
  const squarings = Math.max(0, Math.ceil(Math.log2(norm(entriesOf(a)))));
  // Some eigenvalue has a real part of at least trace(A)/n, and exp(A) has an entry of at least its exponential over n.
  const meanEigenvalue = range(n).reduce((sum, i) => sum + entriesOf(a)[i * n + i] / n, 0);
  if (squarings === Infinity || Math.exp(meanEigenvalue - Math.log(n || 1)) === Infinity)
    throw new NlsdpError("not-finite", "This overflows.");
  checkWork(Math.max(USUAL_PRODUCTS, squarings) * n ** 3);
  const [small, one] = [scaled(2 ** -squarings, a), identityNode(a.rows)];
  // E is exp(A) − I, which keeps the digits of a slow mode beside a fast one.
  let E = scaled(1 / TAYLOR_TERMS, small);
  for (let k = TAYLOR_TERMS - 1; k > 0; k--) E = scaled(1 / k, plus(small, product(small, E)));
  for (let k = 0; k < squarings; k++) E = plus(scaled(2, E), product(E, E));
  return like(z, plus(one, E));
}
