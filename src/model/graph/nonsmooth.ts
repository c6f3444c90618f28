import { NlsdpError } from "../../core/errors";
import { checkSquare, entrywise, norm, product, unary } from "./arithmetic";
import { makeNode } from "./make";
import { entryCount, isVector, type Node, range } from "./node";
import { pick, select, transpose, vec } from "./rearrange";
import { SymmetryTest } from "./symmetry";

// Functions that are not smooth. They are worked out for constants, and refused for anything else.

const INSTEAD = {
  abs: "For abs(e), declare a variable t, use it instead, and add -t <= e <= t",
  max: "For max(e), declare a variable t, use it instead, and add e <= t",
  min: "For min(e), declare a variable t, use it instead, and add e >= t",
  eig: "To bound the eigenvalues of X by t, write X << t*eye(n) or X >> t*eye(n)",
  "The spectral norm": "To bound it by t, write [t*eye(m), X; X', t*eye(n)] >> 0; or use norm(X, 'fro')",
};

function checkConstant(name: keyof typeof INSTEAD, ...args: Node[]): void {
  if (args.every(({ degree }) => degree === 0)) return;
  throw new NlsdpError("not-smooth", `${name} of a variable expression is not smooth. ${INSTEAD[name]}.`);
}

export function abs(a: Node): Node {
  checkConstant("abs", a);
  return unary("abs", a);
}

/** With one argument, of a vector or down the columns of a matrix; with two, entry by entry. */
export function extreme(op: "max" | "min", a: Node, b?: Node): Node {
  checkConstant(op, a, b ?? a);
  if (b) return entrywise(op, a, b);
  if (entryCount(a) === 0) throw new NlsdpError("wrong-size", `The argument of ${op} is empty.`);
  let rest = isVector(a) ? vec(a) : a;
  while (rest.rows > 1) {
    const half = range(Math.ceil(rest.rows / 2));
    const otherHalf = half.map((i) => rest.rows - 1 - i);
    rest = entrywise(op, select(rest, half, range(rest.columns)), select(rest, otherHalf, range(rest.columns)));
  }
  return rest;
}

/** The eigenvalues of a symmetric matrix, ascending. */
export function eig(a: Node): Node {
  checkConstant("eig", a);
  checkSquare("The argument of eig", a);
  new SymmetryTest(a).check("The argument of eig", 1);
  return makeNode("eig", { rows: a.rows, columns: 1 }, [a]);
}

/** Octave's norm(a): Euclidean for a vector, and the largest singular value for a matrix. */
export function twoNorm(a: Node): Node {
  if (isVector(a) || entryCount(a) === 0) return norm(a);
  checkConstant("The spectral norm", a);
  return unary("root", pick(eig(product(transpose(a), a)), [a.columns - 1]));
}
