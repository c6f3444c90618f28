import { inOrder, type Node } from "./node";

/** FNV-1a over the bits of the entries. */
function fingerprint(value: Float64Array): number {
  let hash = 0x811c9dc5;
  for (const word of new Int32Array(value.buffer, value.byteOffset, 2 * value.length)) {
    hash = Math.imul(hash ^ word ^ (word >>> 16), 0x01000193);
  }
  return hash;
}

/** Keeps one node for each distinct subexpression. */
class Pool {
  private readonly ids = new Map<Node, number>();
  private readonly byKey = new Map<string, Node>();

  /** The pool's copy of a node whose arguments are the pool's already. */
  intern(node: Node): Node {
    if (node.op === "variable" || node.op === "parameter") return this.keep(node);
    const key = this.keyOf(node);
    const known = this.byKey.get(key);
    const isSame = node.op !== "constant" || known?.value?.every((entry, e) => entry === node.value?.[e]);
    if (known && isSame) return known;
    const mirror = node.op === "product" && node.degree > 0 ? this.transposedProduct(node) : undefined;
    const kept = mirror ? this.intern({ ...node, op: "transpose", args: [mirror] }) : this.keep(node);
    this.byKey.set(key, kept);
    return kept;
  }

  private keep(node: Node): Node {
    this.ids.set(node, this.ids.size);
    return node;
  }

  private keyOf({ op, rows, columns, args, value, indices }: Omit<Node, "degree">): string {
    if (op === "constant" && value) return `${rows} ${columns} ${value.length === 1 ? value[0] : fingerprint(value)}`;
    const ids = args.map((arg) => this.ids.get(arg));
    if (op === "add" || op === "multiply") ids.sort();
    return `${op} ${rows} ${ids} ${indices?.join(" ") ?? ""}`;
  }

  private transposeOf(node: Node): Node | undefined {
    if (node.symmetric) return node;
    if (node.op === "transpose") return node.args[0];
    return this.byKey.get(this.keyOf({ op: "transpose", rows: node.columns, columns: node.rows, args: [node] }));
  }

  /** BᵀAᵀ, for the product AB: so AᵀP + PA costs one product. */
  private transposedProduct({ rows, columns, args }: Node): Node | undefined {
    const [a, b] = args.map((arg) => this.transposeOf(arg));
    return a && b && this.byKey.get(this.keyOf({ op: "product", rows: columns, columns: rows, args: [b, a] }));
  }
}

/** The same expressions, with equal subexpressions made one node. */
export function share(roots: readonly Node[]): Node[] {
  const pool = new Pool();
  const shared = new Map<Node, Node>();
  const sharedOf = (node: Node): Node => shared.get(node) as Node;
  for (const node of inOrder(roots)) {
    const args = node.args.map(sharedOf);
    shared.set(node, pool.intern(args.every((arg, a) => arg === node.args[a]) ? node : { ...node, args }));
  }
  return roots.map(sharedOf);
}
