// Products taken apart, so that xᵀQx and its kin are known however they were bracketed.
import { product } from "../graph/arithmetic";
import { areEqual, entryCount, isScalar, isVector, type Node, sameSize, uniformValue } from "../graph/node";
import { diagonalMatrix, transpose } from "../graph/rearrange";

export interface Factor {
  readonly node: Node;
  readonly isTransposed: boolean;
  /** The inverse of the node, or the diagonal matrix of its entries. */
  readonly as?: "inverse" | "diagonal";
}

/** Some scalars times a product of matrices. */
export interface Factors {
  readonly scalars: Node[];
  readonly matrices: Factor[];
}

/** No spelling that is recognised takes more steps to take apart, and a matrix power could take millions. */
const MOST_STEPS = 40;

const isIdentity = ({ op, rows, columns, value }: Node): boolean =>
  op === "constant" && rows === columns && !!value?.every((entry, e) => entry === (e % (rows + 1) === 0 ? 1 : 0));

/** The vector d, if the node is d repeated in each of its rows (`along` 0) or columns (1), as A·diag(d) has it. */
function repeatedVector({ indices, args: [d] }: Node, along: 0 | 1): Node | undefined {
  if (!indices || (along === 0 ? d.rows : d.columns) !== 1 || indices[along].length < 2) return undefined;
  const across = indices[1 - along];
  return across.length === entryCount(d) && across.every((index, i) => index === i) ? d : undefined;
}

/** Of the product of these nodes, each perhaps transposed. */
export function factorsOf(...parts: (readonly [Node, boolean])[]): Factors | undefined {
  const found: Factors = { scalars: [], matrices: [] };
  const pending: Factor[] = parts.map(([node, isTransposed]) => ({ node, isTransposed })).reverse();
  for (let steps = 0; pending.length > 0; steps++) {
    if (steps > MOST_STEPS) return undefined;
    const factor = pending.pop() as Factor;
    const { node, isTransposed } = factor;
    const [a, b] = node.args;
    const split = (...factors: Omit<Factor, "isTransposed">[]): void => {
      for (const { node, as } of isTransposed ? factors : factors.reverse()) pending.push({ node, isTransposed, as });
    };
    const scaling = (along: 0 | 1): Node | undefined =>
      node.op === "multiply" ? repeatedVector(node.args[1 - along], along) : undefined;
    if (factor.as) found.matrices.push(factor);
    else if (node.op === "transpose") pending.push({ node: a, isTransposed: !isTransposed });
    else if (node.op === "product") split({ node: a }, { node: b });
    else if (node.op === "solve" && node.degree > 0) split({ node: a, as: "inverse" }, { node: b });
    else if (node.op === "multiply" && isScalar(a) !== isScalar(b)) {
      found.scalars.push(isScalar(a) ? a : b);
      split({ node: isScalar(a) ? b : a });
    } else if (scaling(0) && sameSize(a, b)) split({ node: a }, { node: scaling(0) as Node, as: "diagonal" });
    else if (scaling(1) && sameSize(a, b)) split({ node: scaling(1) as Node, as: "diagonal" }, { node: b });
    else if (!isIdentity(node)) found.matrices.push(factor);
  }
  return found;
}

function areTransposes(a: Factor, b: Factor): boolean {
  if (a.as || b.as) return false;
  if (a.node === b.node && (a.isTransposed !== b.isTransposed || a.node.symmetric)) return true;
  if (a.node.op !== "constant" || b.node.op !== "constant") return false;
  const [left, right] = [nodeOf(a), transpose(nodeOf(b))];
  return sameSize(left, right) && areEqual(left.value, right.value);
}

function nodeOf({ node, isTransposed, as }: Factor): Node {
  return as === "diagonal" ? diagonalMatrix(node) : isTransposed ? transpose(node) : node;
}

/** Of one factor or more, none of them an inverse. */
export const productOf = (factors: readonly Factor[]): Node => factors.map(nodeOf).reduceRight((b, a) => product(a, b));

/** The product as Rᵀ·M·R, with as many factors in R as can be. */
export function congruence(factors: readonly Factor[]): { middle: Factor[]; right: Factor[] } {
  const n = factors.length;
  let count = 0;
  while (2 * count + 1 < n && areTransposes(factors[count], factors[n - 1 - count])) count++;
  return { middle: factors.slice(count, n - count), right: factors.slice(n - count) };
}

/** The factors of a product entry by entry. A vector's may be rows or columns. */
export function entrywiseFactors(...nodes: Node[]): { constants: Node[]; above: Node[]; below: Node[] } | undefined {
  const found = { constants: [] as Node[], above: [] as Node[], below: [] as Node[] };
  const pending = [...nodes];
  for (let steps = 0; pending.length > 0; steps++) {
    if (steps > MOST_STEPS) return undefined;
    const node = pending.pop() as Node;
    const { op, args, indices } = node;
    const keepsAll = indices?.every((list) => list.every((index, i) => index === i)) && sameSize(node, args[0]);
    if (node.degree === 0) found.constants.push(node);
    else if (keepsAll || (op === "transpose" && isVector(node))) pending.push(args[0]);
    else if (op === "multiply") pending.push(...args);
    else if (op === "power" && uniformValue(args[1]) === -1 && sameSize(node, args[0])) found.below.push(args[0]);
    else if (op === "divide" && args[1].degree > 0) {
      pending.push(args[0]);
      found.below.push(args[1]);
    } else found.above.push(node);
  }
  return found;
}
