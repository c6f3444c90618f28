import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import { det, diag, inverse, kron, logdet, norm, sumAlong, total, trace, unary } from "../graph/arithmetic";
import { filledNode, identityNode, numberNode } from "../graph/make";
import { entryCount, isVector, type Node, range, sizeText } from "../graph/node";
import { abs, eig, extreme, twoNorm } from "../graph/nonsmooth";
import { blockDiagonal, concatenate, diagonalOf, reshape, select, transpose, vec } from "../graph/rearrange";
import { constantNumber, rowNode, sizeFrom, unpackSizes, wholeNumber } from "./constants";

/** A built-in function, as in Octave. */
export interface Builtin {
  /** How it is written, for messages. */
  usage: string;
  /** The least and the most arguments. */
  arity: [number, number];
  /** `option` is text in place of the last argument, which only a function that `takesOption` is given. */
  apply(args: Node[], option?: string): Node;
  takesOption?: boolean;
}

const ofOne = (usage: string, operation: (a: Node) => Node): Builtin => ({
  usage,
  arity: [1, 1],
  apply: ([a]) => operation(a),
});

/** A function, so that nothing is done on import. */
export function builtins(): ReadonlyMap<string, Builtin> {
  const all: Builtin[] = [
    { usage: "pi", arity: [0, 0], apply: () => numberNode(Math.PI) },
    ...["Inf", "inf"].map((usage): Builtin => ({ usage, arity: [0, 0], apply: () => rowNode([Infinity]) })),
    { usage: "size(A) or size(A, dim)", arity: [1, 2], apply: size },
    { usage: "eye(n) or eye(m, n)", arity: [1, 2], apply: eye },
    { usage: "zeros(m, n)", arity: [1, 2], apply: (args) => filledNode(sizeFrom(args), 0) },
    { usage: "ones(m, n)", arity: [1, 2], apply: (args) => filledNode(sizeFrom(args), 1) },
    { usage: "diag(A) or diag(A, k)", arity: [1, 2], apply: diagonal },
    { usage: "sum(A) or sum(A, dim)", arity: [1, 2], apply: sum },
    { usage: "reshape(A, m, n)", arity: [2, 3], apply: reshaped },
    { usage: "kron(A, B)", arity: [2, Infinity], apply: (args) => args.reduce((a, b) => kron(a, b)) },
    { usage: "blkdiag(A, B)", arity: [1, Infinity], apply: blockDiagonal },
    { usage: "norm(v) or norm(A, 'fro')", arity: [1, 2], apply: anyNorm, takesOption: true },
    ofOne("trace(A)", trace),
    ofOne("inv(A)", inverse),
    ofOne("det(A)", det),
    ofOne("logdet(A)", logdet),
    ofOne("abs(x)", abs),
    ofOne("eig(A)", eig),
    ...(["sqrt", "exp", "log", "sin", "cos"] as const).map((op) => ofOne(`${op}(x)`, (a) => unary(op, a))),
    ...(["max", "min"] as const).map(
      (op): Builtin => ({ usage: `${op}(v) or ${op}(a, b)`, arity: [1, 2], apply: ([a, b]) => extreme(op, a, b) }),
    ),
  ];
  return new Map(all.map((builtin) => [builtin.usage.split("(")[0], builtin]));
}

const isBlank = ({ rows, columns }: Node): boolean => rows === 0 && columns === 0;

function size([a, dimension]: Node[]): Node {
  const sizes = [a.rows, a.columns];
  return dimension ? numberNode(sizes[wholeNumber(dimension, "The dimension", 1) - 1] ?? 1) : rowNode(sizes);
}

function eye(args: Node[]): Node {
  const { rows, columns } = sizeFrom(args);
  return identityNode(rows, columns);
}

function sum([a, dimension]: Node[]): Node {
  if (!dimension) return a.rows === 1 || isBlank(a) ? total(a) : sumAlong(a, 1);
  const along = wholeNumber(dimension, "The dimension", 1);
  return along === 1 || along === 2 ? sumAlong(a, along) : a;
}

/** The diagonal `offset` places above the main one. */
function diagonal([a, offset]: Node[]): Node {
  const k = offset ? wholeNumber(offset, "The number of the diagonal") : 0;
  if (isBlank(a)) return a;
  if (k === 0) return diag(a);
  const shift = Math.abs(k);
  const upper = (matrix: Node): Node => (k > 0 ? matrix : transpose(matrix));
  if (!isVector(a)) {
    const whole = upper(a);
    return diagonalOf(select(whole, range(whole.rows), range(whole.columns).slice(shift)));
  }
  const n = entryCount(a);
  const zeros = (rows: number, columns: number): Node => filledNode({ rows, columns }, 0);
  return upper(concatenate("vertcat", [concatenate("horzcat", [zeros(n, shift), diag(a)]), zeros(shift, n + shift)]));
}

function reshaped([a, ...given]: Node[]): Node {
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
  return reshape(a, rows ?? other, columns ?? other);
}

function anyNorm([a, order]: Node[], option?: string): Node {
  const given = option?.toLowerCase() ?? (order ? constantNumber(order, "The kind of norm") : 2);
  const kind = given === Infinity ? "inf" : given;
  if (kind === "fro") return norm(a);
  if (kind === 2) return twoNorm(a);
  if (kind !== 1 && kind !== "inf") {
    throw new NlsdpError("invalid-input", `There is no norm ${describe(kind)}: write norm(v) or norm(A, 'fro').`);
  }
  if (a.degree > 0) {
    const advice = kind === 1 ? "a vector t, use sum(t) instead" : "a variable t, use it instead";
    const cause = `The ${kind}-norm of a variable expression e is not smooth.`;
    throw new NlsdpError("not-smooth", `${cause} Declare ${advice}, and add -t <= e <= t.`);
  }
  return extreme("max", sumAlong(abs(isVector(a) ? vec(a) : a), kind === 1 ? 1 : 2));
}
