import { copyNode } from "./make";
import { areEqual, inOrder, type Node } from "./node";

const mix = (hash: number, word: number): number => Math.imul(hash ^ word ^ (word >>> 16), 0x01000193);
const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

type Shape = Pick<Node, "op" | "rows" | "columns" | "value" | "indices">;

/** FNV-1a, cut to a small integer. */
function fingerprint({ op, rows, columns, value, indices }: Shape, args: readonly number[]): number {
  let hash = mix(mix(mix(op.charCodeAt(0), op.length), rows), columns);
  hash = args.reduce(mix, hash);
  if (indices) hash = indices[1].reduce(mix, indices[0].reduce(mix, hash));
  for (let e = 0; op === "constant" && value && e < value.length; e++) {
    double[0] = value[e];
    hash = mix(mix(hash, words[0]), words[1]);
  }
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

/** Keeps one node for each distinct subexpression, each after its arguments. A node's id is its place. */
class Pool {
  readonly nodes: Node[] = [];
  readonly arguments: (readonly number[])[] = [];
  /** A hash table with chains: the last id of each fingerprint, and for each id the one before. */
  private readonly last = new Map<number, number>();
  private readonly before: number[] = [];

  /** The id of the pool's copy of a node, from those of its arguments. */
  intern(node: Node, ids: readonly number[]): number {
    const { op, args } = node;
    const key = (op === "add" || op === "multiply") && ids[0] > ids[1] ? [ids[1], ids[0]] : ids;
    const hash = fingerprint(node, key);
    // These are not told apart by their arguments.
    const isUnique = op === "variable" || op === "parameter" || op === "gram_factor";
    const known = isUnique ? -1 : this.find(node, key, hash);
    if (known >= 0) return known;
    const mirror = op === "product" && node.degree > 0 ? this.transposedProduct(node, ids) : -1;
    if (mirror >= 0) return this.intern(copyNode(node, [this.nodes[mirror]], "transpose"), [mirror]);
    let pooled: Node[] | undefined;
    for (let a = 0; a < ids.length; a++) {
      if (this.nodes[ids[a]] === args[a]) continue;
      pooled ??= args.slice();
      pooled[a] = this.nodes[ids[a]];
    }
    const id = this.nodes.push(pooled ? copyNode(node, pooled) : node) - 1;
    this.arguments.push(key);
    this.before.push(this.last.get(hash) ?? -1);
    if (!isUnique) this.last.set(hash, id);
    return id;
  }

  /** −1 if there is none, as below. */
  private find(shape: Shape, args: readonly number[], hash = fingerprint(shape, args)): number {
    const { op, rows, columns, value, indices } = shape;
    for (let id = this.last.get(hash) ?? -1; id >= 0; id = this.before[id]) {
      const other = this.nodes[id];
      if (other.op !== op || other.rows !== rows || other.columns !== columns) continue;
      if (!areEqual(args, this.arguments[id]) || (op === "constant" && !areEqual(value, other.value))) continue;
      if (!indices || (areEqual(indices[0], other.indices?.[0]) && areEqual(indices[1], other.indices?.[1]))) return id;
    }
    return -1;
  }

  private transposeOf(id: number): number {
    const { op, rows, columns, symmetric } = this.nodes[id];
    if (symmetric) return id;
    return op === "transpose"
      ? this.arguments[id][0]
      : this.find({ op: "transpose", rows: columns, columns: rows }, [id]);
  }

  /** BᵀAᵀ, for the product AB: so AᵀP + PA costs one product. */
  private transposedProduct({ rows, columns }: Node, ids: readonly number[]): number {
    const [a, b] = ids.map((id) => this.transposeOf(id));
    return a < 0 || b < 0 ? -1 : this.find({ op: "product", rows: columns, columns: rows }, [b, a]);
  }
}

/**
 * The same expressions, with equal subexpressions made one node; and all their nodes, each after its arguments, but for
 * those that only constants are made of.
 */
export function shareInOrder(given: readonly Node[]): { roots: Node[]; nodes: Node[] } {
  const pool = new Pool();
  // A node's id stands at its `place`.
  const ids: number[] = [];
  const idOf = (node: Node): number => ids[node.place];
  for (const node of inOrder(given)) node.place = ids.push(pool.intern(node, node.args.map(idOf))) - 1;
  const rootIds = given.map(idOf);
  const isUsed = new Uint8Array(pool.nodes.length);
  for (const id of rootIds) isUsed[id] = 1;
  for (let id = isUsed.length - 1; id >= 0; id--) {
    if (!isUsed[id] || pool.nodes[id].degree === 0) continue;
    for (let a = 0; a < pool.arguments[id].length; a++) isUsed[pool.arguments[id][a]] = 1;
  }
  return { roots: rootIds.map((id) => pool.nodes[id]), nodes: pool.nodes.filter((_, id) => isUsed[id]) };
}
