import {
  EITHER,
  MINUS,
  opposite,
  PLUS,
  type Sign,
  type Signs,
  signOfNumber,
  signsOfNumbers,
  times,
  union,
} from "../atoms/signs";
import type { ModelConstraint } from "../constraint";
import { isPlainMove, sourceEntry } from "../graph/evaluate";
import { entryCount, inOrder, isScalar, type Node, sameSize } from "../graph/node";
import { isPlainlySymmetric } from "../graph/symmetry";
import type { Assumptions } from "./assumptions";
import { congruence, factorsOf } from "./factors";
import { gramRows } from "./gram";
import { signsFrom } from "./sign-rules";

export type Stated = Pick<ModelConstraint, "relation" | "node">;
/** The matrix is semidefinite, with this sign. */
type Claim = readonly [matrix: Node, sign: Sign];

/** How far a matrix inequality is taken apart, and how many of them one proof may chain. */
const DEEPEST = 5;

function append<T>(map: Map<Node, T[]>, key: Node, item: T): void {
  if (!map.get(key)?.push(item)) map.set(key, [item]);
}

/** The blocks on the diagonal of [A B; C D]. */
function diagonalBlocks({ op, args }: Node): Node[] {
  if (op !== "vertcat") return [];
  const blocks: Node[] = [];
  let top = 0;
  for (const strip of args) {
    let left = 0;
    for (const block of strip.op === "horzcat" ? strip.args : []) {
      if (left === top && block.columns === block.rows) blocks.push(block);
      left += block.columns;
    }
    top += strip.rows;
  }
  return blocks;
}

/** What holds at every feasible point: the signs of entries, and which matrices are semidefinite. */
export class Facts {
  /** The nodes whose signs were asked for. */
  readonly known = new Map<Node, Signs>();
  /** By the node that `side` rearranges: sign·(side − limit) ≥ 0. */
  private readonly limits = new Map<Node, { side: Node; limit: Node; sign: Sign }[]>();
  /** The matrix is semidefinite with this sign if all of `given` hold. */
  private readonly inequalities = new Map<Node, { sign: Sign; given: Claim[] }[]>();
  private readonly inProof = new Set<Node>();

  /** `formOf` gives an equal node whose sign is plainer, if there is one. */
  constructor(
    constraints: readonly Stated[],
    readonly assumptions: Assumptions,
    private readonly formOf: (node: Node) => Node | undefined,
  ) {
    for (const { relation, node } of constraints) {
      if (relation !== "<=" && node.rows === node.columns && !isScalar(node)) {
        this.stateInequality(node, MINUS, [], 0);
        if (relation === "==") this.stateInequality(node, PLUS, [], 0);
      }
      if (node.op !== "subtract" || node.degree > 2 || (relation === "<<" && !isScalar(node))) continue;
      const [low, high] = node.args;
      const [side, limit, sign] = low.degree === 0 ? [high, low, PLUS] : [low, high, MINUS];
      let base = side;
      while (isPlainMove(base)) base = base.args[0];
      if (limit.degree === 0) append(this.limits, base, { side, limit, sign });
    }
  }

  readonly signs = (root: Node): Signs => {
    const { known } = this;
    const isLeaf = (node: Node): boolean => node.degree === 0 || known.has(node);
    for (const node of known.has(root) ? [] : inOrder([root], isLeaf)) if (!known.has(node)) this.findSigns(node);
    return known.get(root) as Signs;
  };

  isNonnegative(node: Node): boolean {
    return !(union(this.signs(node)) & MINUS);
  }

  /** Whether it is symmetric, and positive (or negative) semidefinite. */
  isSemidefinite(matrix: Node, sign: Sign = PLUS): boolean {
    const seen = new Map<Node, Sign>();
    for (const pending: Claim[] = [[matrix, sign]]; pending.length > 0; ) {
      const [node, wanted] = pending.pop() as Claim;
      const had = seen.get(node) ?? 0;
      if ((had | wanted) === had) continue;
      seen.set(node, had | wanted);
      if (this.isStated(node, wanted)) continue;
      const claims = wanted === EITHER ? undefined : this.reduce(node, wanted);
      if (!claims) return false;
      pending.push(...claims);
    }
    return true;
  }

  private findSigns(node: Node): void {
    if (node.degree === 0) {
      this.known.set(node, this.assumptions.judge(node, signsOfNumbers));
      return;
    }
    const signs = node.op === "variable" ? new Uint8Array(entryCount(node)).fill(EITHER) : signsFrom(node, this.signs);
    this.known.set(node, signs);
    for (const { side, limit, sign } of this.limits.get(node) ?? []) {
      const limits = this.signs(limit);
      for (let e = 0; e < Math.max(entryCount(side), limits.length); e++) {
        if (limits[limits.length === 1 ? 0 : e] === opposite(sign)) continue;
        let entry = isScalar(side) ? 0 : e;
        for (let move = side; move !== node; move = move.args[0]) {
          entry = sourceEntry(move, Math.floor(entry / move.columns), entry % move.columns);
        }
        signs[entry] &= sign;
      }
    }
    if (this.inequalities.has(node) && this.isStated(node, PLUS)) {
      for (let e = 0; e < signs.length; e += node.rows + 1) signs[e] &= PLUS;
    }
    if ((node.op === "lambda_min" || node.op === "lambda_max") && this.isSemidefinite(node.args[0])) signs[0] = PLUS;
    const form = node.degree > 1 ? this.formOf(node) : undefined;
    if (form) for (const [e, sign] of this.signs(form).entries()) signs[e] &= sign;
  }

  private stateInequality(node: Node, sign: Sign, given: Claim[], depth: number): void {
    if (node.degree === 0 || depth > DEEPEST) return;
    if (node.degree === 1) append(this.inequalities, node, { sign, given });
    const state = (part: Node, partSign: Sign, ...more: Claim[]): void =>
      this.stateInequality(part, partSign, [...given, ...more], depth + 1);
    const [a, b] = node.args;
    if (node.op === "add" || node.op === "subtract") {
      const second = node.op === "add" ? sign : opposite(sign);
      if (sameSize(a, node)) state(a, sign, [b, opposite(second)]);
      if (sameSize(b, node)) state(b, second, [a, opposite(sign)]);
    } else if (node.op === "multiply" && a.op === "constant" && isScalar(a) && a.value?.[0]) {
      state(b, times(sign, signOfNumber(a.value[0])));
    } else for (const block of diagonalBlocks(node)) state(block, sign);
  }

  private isStated(node: Node, wanted: Sign): boolean {
    const stated = this.inequalities.get(node);
    if (!stated || this.inProof.has(node) || this.inProof.size > DEEPEST) return false;
    this.inProof.add(node);
    const holds = stated.some(
      ({ sign, given }) => sign === wanted && given.every((claim) => this.isSemidefinite(...claim)),
    );
    this.inProof.delete(node);
    return holds;
  }

  /** Claims from which it follows that the node is semidefinite with this sign. */
  private reduce(node: Node, sign: Sign): Claim[] | undefined {
    const { op, args, rows, indices } = node;
    const [a, b] = args;
    const ifSigned = (entries: Node, wanted = sign): Claim[] | undefined =>
      union(this.signs(entries)) & opposite(wanted) ? undefined : [];
    if (isScalar(node)) return ifSigned(node);
    if (node.degree === 0) {
      const holds = this.assumptions.judge(
        node,
        (Q, algebra) => isPlainlySymmetric(node, Q) && gramRows(rows, Q, sign === PLUS ? 1 : -1, algebra) !== undefined,
      );
      return holds ? [] : undefined;
    }
    if (op === "diag") return ifSigned(a);
    if (op === "add" || op === "subtract")
      return args.map((arg, k) => [arg, k && op === "subtract" ? opposite(sign) : sign]);
    if (op === "divide" && isScalar(b)) return [[a, times(sign, union(this.signs(b)))]];
    const isPrincipal = indices && a.rows === a.columns && indices[0].every((index, i) => index === indices[1][i]);
    if (op === "transpose" || isPrincipal) return [[a, sign]];
    const factors = factorsOf([node, false]);
    if (!factors) return undefined;
    const wanted = factors.scalars.reduce((all, scalar) => times(all, union(this.signs(scalar))), sign);
    const { middle } = congruence(factors.matrices);
    if (middle.length === 0) return wanted & MINUS ? undefined : [];
    if (middle.length > 1 || middle[0].node === node || wanted === EITHER) return undefined;
    return middle[0].as === "diagonal" ? ifSigned(middle[0].node, wanted) : [[middle[0].node, wanted]];
  }
}
