import { NlsdpError } from "../../core/errors";
import type { Expression } from "../expression";
import { type Complex, linearOfAll } from "../functions/complex";
import * as constants from "../functions/constants";
import * as convex from "../functions/convex";
import { firstDimension, isBlank } from "../functions/matrices";
import { filledNode, identityNode, numberNode } from "../graph/make";
import { entryCount, isScalar, isVector, type Node, type Size, sizeText } from "../graph/node";
import { blockDiagonal, transpose } from "../graph/rearrange";
import { ENTRY_WORK, expectWork } from "../graph/work";
import { h2norm, hinfnorm } from "../system-norms";
import { logical, Mask, maskIfFrom, not } from "./conditions";
import { constantEntries, constantNumber, rowNode, sizeFrom, unpackSizes, wholeNumber } from "./constants";

/** A built-in function, as in MATLAB, or else as in CVX. */
export interface Builtin {
  /** How it is written, for messages. */
  usage: string;
  /** The least and the most arguments. */
  arity: [number, number];
  /** The words, in lower case, that may stand in quotes as its last argument. */
  options?: string[];
  /** `outputs` is the number of names in [a, b] = f(...). One that can give several gives a list. */
  apply(args: Expression[], option: string | undefined, outputs: number): Result | Result[];
  /** For one that needs only the size of its first argument, in place of `apply`. A list has only a `count`. */
  ofSize?(size: Size | { count: number }, rest: Expression[], outputs: number): Result | Result[];
}

export type Result = Expression | Complex | Node;
type Dimension = 1 | 2 | undefined;

/** The arity is read from the usage: that of its first form, up to that of its last. */
function builtin(usage: string, apply: Builtin["apply"], more: Partial<Builtin> = {}): Builtin {
  const counts = usage.split(" or ").map((form) => (form.includes("(") ? form.split(",").length : 0));
  const options = Array.from(usage.matchAll(/'(\w+)'/g), ([, word]) => word);
  return {
    usage,
    arity: [Math.min(...counts), usage.includes("...") ? Infinity : Math.max(...counts)],
    options,
    apply,
    ...more,
  };
}

const ofOne = (usage: string, f: (z: Complex) => Result): Builtin => builtin(usage, ([a]) => f(a.parts));
const ofSize = (usage: string, f: NonNullable<Builtin["ofSize"]>): Builtin => builtin(usage, () => [], { ofSize: f });

/** The functions of one argument that are methods of the same name. */
const METHODS = [
  ...(["real", "imag", "conj", "abs", "exp", "sin", "cos", "tan", "atan", "tanh"] as const),
  ...(["trace", "inv", "det", "logdet", "vec", "null", "chol", "pinv", "sqrtm", "expm"] as const),
];

let table: ReadonlyMap<string, Builtin> | undefined;

/** Made on first use, so that nothing is done on import. */
export function builtins(): ReadonlyMap<string, Builtin> {
  table ??= makeTable();
  return table;
}

function makeTable(): ReadonlyMap<string, Builtin> {
  const imaginaryUnit = (): Complex => ({ re: numberNode(0), im: numberNode(1) });
  const all: Builtin[] = [
    ...Object.entries({ pi: Math.PI, Inf: Infinity, inf: Infinity }).map(([name, value]) =>
      builtin(name, () => numberNode(value)),
    ),
    ...["i", "j"].map((name) => builtin(name, imaginaryUnit)),
    ...["false", "true"].map((name, value) =>
      builtin(`${name} or ${name}(m, n)`, (args) => new Mask(filledNode(sizeFrom(args), value))),
    ),

    ofSize("size(A) or size(A, dim)", size),
    ofSize("numel(A)", (a) => numberNode(countOf(a))),
    ofSize("length(A)", (a) => numberNode("count" in a ? a.count : countOf(a) && Math.max(a.rows, a.columns))),
    ofSize("isempty(A)", (a) => new Mask(numberNode(Number(countOf(a) === 0)))),

    builtin("eye(n) or eye(m, n)", (args) => identityNode(sizeFrom(args).rows, sizeFrom(args).columns)),
    ...["zeros", "ones"].map((name, value) =>
      builtin(`${name}(n) or ${name}(m, n)`, (args) => filledNode(sizeFrom(args), value)),
    ),
    builtin("linspace(a, b) or linspace(a, b, n)", ([a, b, n]) =>
      constants.linspace(a.parts, b.parts, n ? wholeNumber(n, "The number of points", 0) : 100),
    ),
    builtin("reshape(A, [m n]) or reshape(A, m, n)", reshaped),
    builtin("repmat(A, n) or repmat(A, m, n)", ([a, ...copies]) =>
      maskIfFrom(a, a.repmat(sizeFrom(copies).rows, sizeFrom(copies).columns)),
    ),
    builtin("toeplitz(r) or toeplitz(c, r)", ([a, b]) => a.toeplitz(b)),
    builtin("blkdiag(A) or blkdiag(A, B, ...)", (args) =>
      linearOfAll(
        args.map(({ parts }) => parts),
        blockDiagonal,
      ),
    ),
    builtin("kron(A, B) or kron(A, B, ...)", (args) => args.reduce((a, b) => a.kron(b))),
    builtin("diff(A) or diff(A, n, dim)", ([a, n, dim]) => differences(a, n, dimensionFrom(dim))),
    builtin("cumsum(A) or cumsum(A, dim)", ([a, dim]) => a.cumsum(dimensionFrom(dim))),
    builtin("dot(a, b)", ([a, b]) => a.dot(b)),
    ...(["diag", "triu", "tril"] as const).map((name) =>
      builtin(`${name}(A) or ${name}(A, k)`, ([a, k]) =>
        maskIfFrom(a, a[name](k && wholeNumber(k, "The number of the diagonal"))),
      ),
    ),
    ...(["partial_trace", "partial_transpose"] as const).map((name) =>
      builtin(
        `${name}(X, k, dims)`,
        (args) => args[0][name === "partial_trace" ? "partialTrace" : "partialTranspose"](...subsystems(args)),
        { arity: [1, 3] },
      ),
    ),

    ...METHODS.map((name) => builtin(`${name}(A)`, ([a]) => a[name]())),
    ofOne("sqrt(x)", constants.sqrt),
    ofOne("log(x)", constants.log),
    ofOne("sign(x)", constants.sign),
    ofOne("angle(z)", constants.angle),
    ...(["floor", "ceil", "round"] as const).map((name) => ofOne(`${name}(x)`, (z) => constants.rounded(name, z))),
    builtin("mod(a, b)", ([a, b]) => constants.mod(a.parts, b.parts)),
    builtin("find(A)", ([a], _, outputs) => find(a, outputs)),
    builtin("logical(A)", ([a]) => logical(a)),
    reduction("any", (a, dimension) => logical(logical(a).sum(dimension))),
    reduction("all", (a, dimension) => not(not(a).sum(dimension))),

    ...(["sum", "mean", "prod", "geomean"] as const).map((name) =>
      reduction(name, (a, dimension) => a[name](dimension)),
    ),
    reduction("geo_mean", (a, dimension) => a.geomean(dimension)),
    reduction("sum_square", (a, dimension) => a.sumSquare(dimension)),
    ...(["max", "min"] as const).map(extreme),
    builtin(
      "norm(A) or norm(A, p) or norm(A, 'fro') or norm(A, 'nuc')",
      ([a, p], option) => a.norm(normKind(p, option)),
      { options: ["fro", "nuc", "inf"] },
    ),
    ...["vecnorm", "norms"].map((name) =>
      builtin(`${name}(A) or ${name}(A, p, dim)`, ([a, p, dim]) =>
        a.vecnorm(normKind(p && isBlank(p) ? undefined : p) as number, dimensionFrom(dim)),
      ),
    ),
    builtin("norm_nuc(A)", ([a]) => a.norm("nuc")),
    builtin("quad_form(x, P)", ([x, P]) => x.quadForm(P)),
    builtin("matrix_frac(x, P)", ([x, P]) => x.matrixFrac(P)),
    ofOne("eig(X)", convex.eig),
    ofOne("lambda_max(X)", convex.lambdaMax),
    ofOne("lambda_min(X)", convex.lambdaMin),
    ofOne("det_rootn(X)", convex.detRootn),
    ofOne("log_det(X)", convex.logdet),
    ofOne("trace_inv(X)", convex.traceInv),
    ...Object.entries({ hinfnorm, h2norm }).map(([name, norm]) =>
      builtin(
        `${name}(A, B, C) or ${name}(A, B, C, D) or ${name}(A, B, C, D, 'discrete')`,
        ([A, B, C, D, extra], time) => {
          if (extra) throw new NlsdpError("invalid-input", `The last argument of ${name} can only be 'discrete'.`);
          return norm(A, B, C, D, time as "discrete" | undefined);
        },
      ),
    ),
  ];
  return new Map(all.map((entry) => [entry.usage.split(/[ (]/)[0], entry]));
}

const countOf = (a: Size | { count: number }): number => ("count" in a ? a.count : entryCount(a));

/** An array with three sizes is read as a list, so that its third is the list's length. */
function size(a: Size | { count: number }, [given]: Expression[], outputs: number): Node | Node[] {
  const dimension = given && wholeNumber(given, "The dimension", 1);
  if ("count" in a) {
    if (dimension === 3) return numberNode(a.count);
    throw new NlsdpError(
      "invalid-input",
      "This is a list: its length is numel(A), and size(A{1}) is of its first matrix.",
    );
  }
  const sizes = [a.rows, a.columns];
  if (dimension) return numberNode(sizes[dimension - 1] ?? 1);
  return outputs > 1 ? sizes.map(numberNode) : rowNode({ count: 2, at: (k) => sizes[k] });
}

/** A function along a dimension: the first that is not 1, unless it is given. */
function reduction(name: string, f: (a: Expression, dimension: Dimension) => Expression): Builtin {
  return builtin(`${name}(A) or ${name}(A, dim) or ${name}(A, 'all')`, ([a, dim], option) => along(a, dim, option, f));
}

function along(
  a: Expression,
  dim: Expression | undefined,
  option: string | undefined,
  f: Parameters<typeof reduction>[1],
): Expression {
  if (!dim) return f(a, option || isVector(a) || isBlank(a) ? undefined : firstDimension(a));
  const dimension = wholeNumber(dim, "The dimension", 1);
  // Along a third dimension, each entry is alone.
  return dimension <= 2 ? f(a, dimension as Dimension) : f(a.vec(), 2).reshape(a.rows, a.columns);
}

function extreme(op: "max" | "min"): Builtin {
  const usage = `${op}(v) or ${op}(a, b) or ${op}(A, [], dim) or ${op}(A, [], 'all')`;
  return builtin(usage, ([a, b, dim], option) => {
    if (b && !dim && !option) return a[op](b);
    if (b ? !isBlank(b) : option) throw new NlsdpError("invalid-input", `This function is written ${usage}.`);
    return along(a, dim, option, (all, dimension) => (dimension ? all[op](undefined, dimension) : all[op]()));
  });
}

const dimensionFrom = (dim?: Expression): Dimension => dim && (wholeNumber(dim, "The dimension", 1) as Dimension);

function differences(a: Expression, n: Expression | undefined, dimension: Dimension): Expression {
  const order = n && !isBlank(n) ? wholeNumber(n, "The order of diff", 1) : 1;
  // On average, half of the entries are left.
  const steps = Math.min(order, dimension === 1 ? a.rows : dimension === 2 ? a.columns : Math.max(a.rows, a.columns));
  if (a.node.value) expectWork((ENTRY_WORK * steps * entryCount(a)) / 2);
  let result = a;
  for (let k = 0; k < order && entryCount(result) > 0; k++) result = result.diff(dimension);
  return result;
}

function normKind(p?: Expression, option?: string): convex.NormKind {
  if (option) return option === "inf" ? Infinity : (option as convex.NormKind);
  return p ? constantNumber(p, "The kind of norm") : 2;
}

function reshaped([a, ...given]: Expression[]): Expression {
  const sizes = unpackSizes(given).map((arg) => (isBlank(arg) ? undefined : wholeNumber(arg, "A size", 0)));
  const [rows, columns] = sizes;
  const known = rows ?? columns;
  if (sizes.length !== 2 || known === undefined) {
    throw new NlsdpError("wrong-size", "reshape needs two sizes, of which one may be [].");
  }
  const other = entryCount(a) === 0 ? 0 : entryCount(a) / known;
  if (sizes.includes(undefined) && !Number.isInteger(other)) {
    throw new NlsdpError("wrong-size", `The entries of a ${sizeText(a)} matrix cannot be split into ${known} parts.`);
  }
  return maskIfFrom(a, a.reshape(rows ?? other, columns ?? other));
}

/** With QETLAB's defaults: the second of two subsystems, which are equal unless one dimension is given. */
function subsystems([a, k, given]: Expression[]): [number[], number[]] {
  const dims = given ? [...constantEntries(given, "The dimensions")] : [Math.round(Math.sqrt(a.rows))];
  if (dims.length === 1 && dims[0] !== a.rows) dims.push(a.rows / dims[0]);
  return [k ? Array.from(constantEntries(k, "The subsystem"), (entry) => entry - 1) : [1], dims];
}

/** Indices from 1; or, for [i, j] = find(A), rows and columns. */
function find(a: Expression, outputs: number): Node[] {
  const found = constants.find(a.parts);
  const listed = (f: (index: number) => number): Node => {
    const row = rowNode({ count: found.length, at: (k) => f(found[k]) + 1 });
    return a.rows === 1 && !isScalar(a) ? row : transpose(row);
  };
  return outputs === 1 ? [listed((e) => e)] : [listed((e) => e % a.rows), listed((e) => Math.floor(e / a.rows))];
}
