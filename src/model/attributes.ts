import { NlsdpError } from "../core/errors";
import { describe, suggest } from "../core/input";
import { type Complex, zerosLike } from "./functions/complex";
import { gather } from "./functions/matrices";
import { negate } from "./graph/arithmetic";
import { variableNode } from "./graph/make";
import { checkSize, type Node, type Size, sizeText } from "./graph/node";
import { concatenate, diagonalMatrix } from "./graph/rearrange";

// A variable with attributes is a rearrangement of plain real ones, so that nothing below the model knows attributes.

export const ATTRIBUTES = [
  "symmetric",
  "skew",
  "diagonal",
  "toeplitz",
  "hermitian",
  "complex",
  "semidefinite",
  "nonnegative",
] as const;
export type Attribute = (typeof ATTRIBUTES)[number];

/** What a variable is made of. */
export interface Structure {
  readonly attributes: readonly Attribute[];
  readonly parts: readonly StructurePart[];
}

/** The real or the imaginary part. */
export interface StructurePart {
  readonly side: keyof Complex;
  /** A variable of the graph. */
  readonly leaf: Node;
  /** Unless the leaf is the part itself: where each of its entries stands in the part, counted down the columns. */
  readonly places?: readonly number[];
}

/** Together these leave nothing, or less than the writer can have meant. */
const CONFLICTS: readonly (readonly Attribute[])[] = [
  ["skew", "symmetric"],
  ["skew", "hermitian"],
  ["skew", "diagonal"],
  ["skew", "semidefinite"],
  ["skew", "nonnegative"],
  ["hermitian", "symmetric"],
  ["hermitian", "nonnegative"],
  ["complex", "nonnegative"],
  ["complex", "symmetric", "semidefinite"],
];

function checkAttributes(size: Size, given: readonly unknown[]): asserts given is Attribute[] {
  for (const word of given) {
    if (ATTRIBUTES.includes(word as Attribute)) continue;
    throw new NlsdpError(
      "invalid-input",
      `There is no attribute ${describe(word)}. ${suggest(String(word), ATTRIBUTES)}`,
    );
  }
  const conflict = CONFLICTS.find((words) => words.every((word) => given.includes(word)));
  if (conflict) throw new NlsdpError("invalid-input", `A variable cannot be ${conflict.join(" and ")}.`);
  const square = given.find((word) => word !== "complex" && word !== "nonnegative" && word !== "toeplitz");
  if (square && size.rows !== size.columns) {
    throw new NlsdpError("wrong-size", `A ${square} variable must be square, but this one is ${sizeText(size)}.`);
  }
}

/** Makes a leaf. A stored model brings its own. */
export type MakeLeaf = (size: Size, symmetric: boolean) => Node;

/** One part, whose entry (j, i) is `mirror` times its entry (i, j); or is free of it, for 0. */
function realMatrix(size: Size, mirror: number, attributes: readonly Attribute[], makeLeaf: MakeLeaf) {
  const [isDiagonal, isToeplitz] = [attributes.includes("diagonal"), attributes.includes("toeplitz")];
  if (!isDiagonal && !isToeplitz && mirror >= 0) {
    const leaf = makeLeaf(size, mirror > 0);
    return { node: leaf, leaf };
  }
  const { rows, columns } = size;
  const keyOf = (i: number, j: number): number => (isToeplitz ? i - j : j * rows + i);
  const unknowns = new Map<number, number>();
  const places: number[] = [];
  for (let j = 0; j < columns; j++) {
    for (let i = mirror < 0 ? j + 1 : mirror > 0 || isDiagonal ? j : 0; i < (isDiagonal ? j + 1 : rows); i++) {
      if (!unknowns.has(keyOf(i, j))) unknowns.set(keyOf(i, j), places.push(j * rows + i) - 1);
    }
  }
  if (places.length === 0) return { node: zerosLike(size) };
  const leaf = makeLeaf({ rows: places.length, columns: 1 }, false);
  if (isDiagonal && !isToeplitz) return { node: diagonalMatrix(leaf), leaf, places };
  const node = gather(mirror < 0 ? concatenate("vertcat", [leaf, negate(leaf)]) : leaf, size, (i, j) => {
    const isMirrored = mirror !== 0 && i < j;
    const k = unknowns.get(isMirrored ? keyOf(j, i) : keyOf(i, j));
    return k !== undefined && isMirrored && mirror < 0 ? k + places.length : k;
  });
  return { node, leaf, places };
}

/** The value of a variable with these attributes, and what it is made of. */
export function structuredVariable(
  size: Size,
  attributes: readonly unknown[],
  makeLeaf: MakeLeaf = variableNode,
): { value: Complex; structure: Structure } {
  checkSize(size);
  checkAttributes(size, attributes);
  const has = (attribute: Attribute): boolean => attributes.includes(attribute);
  const isHermitian = has("hermitian") || (has("complex") && has("semidefinite"));
  const mirror = has("skew") ? -1 : Number(isHermitian || has("symmetric") || has("semidefinite"));
  const parts: StructurePart[] = [];
  const part = (side: keyof Complex, sign: number): Node => {
    const { node, leaf, places } = realMatrix(size, sign, attributes, makeLeaf);
    if (leaf) parts.push({ side, leaf, places });
    return node;
  };
  const re = part("re", mirror);
  const im = isHermitian || has("complex") ? part("im", isHermitian ? -1 : mirror) : undefined;
  return { value: { re, im }, structure: { attributes: [...new Set(attributes)], parts } };
}
