import type { Atom } from "../atoms/atom";
import { ATOMS, isNonsmooth } from "../atoms/index";
import { quadOverLin } from "../atoms/quadratics";
import { MINUS, PLUS } from "../atoms/signs";
import { minus, plus, scaled } from "../graph/arithmetic";
import { filledNode, numberNode, withArguments } from "../graph/make";
import { entryCount, inOrder, isLinear, isScalar, type Node, range, uniformValue } from "../graph/node";
import { forEachEntry, pick, reshape, transpose } from "../graph/rearrange";
import { type Analysis, isAffine } from "./analysis";
import { ConeList } from "./cones";
import type { Spellings } from "./spellings";
import { fromColumn, toColumn } from "./squares";

/** Replaces functions by new variables and cones: all of them in a conic program, else those that are not smooth. */
export class Rewriter {
  readonly cones: ConeList;
  /** Of the functions that it has put cones in place of though the tape can take them: the largest order. */
  smoothOrder = 0;
  private readonly images = new Map<Node, Node>();
  private readonly substitutes = new Map<Node, Node | undefined>();

  constructor(
    private readonly analysis: Analysis,
    private readonly spellings: Spellings,
    private readonly isConic: boolean,
    private readonly isAsPrinted: boolean,
  ) {
    this.cones = new ConeList(isConic);
  }

  image(root: Node): Node {
    const { images } = this;
    const isDone = (node: Node): boolean => isAffine(node) || images.has(node);
    const imageOf = (node: Node): Node => images.get(node) ?? node;
    const partsOf = (node: Node): readonly Node[] => {
      const substitute = this.substitute(node);
      return substitute ? [substitute] : node.args;
    };
    for (const node of inOrder([root], isDone, partsOf)) {
      if (isDone(node)) continue;
      const parts = partsOf(node).map(imageOf);
      images.set(node, this.substitute(node) ? parts[0] : this.applied(node, parts));
    }
    return imageOf(root);
  }

  /** The squares that an objective adds up stay squares: a conic program takes them as they are. */
  objective(root: Node): Node {
    if (!this.isConic) return this.image(root);
    const { readings } = this.analysis;
    const images = new Map<Node, Node>();
    const imageOf = (node: Node): Node => images.get(node) ?? node;
    const partsOf = (node: Node): readonly Node[] => {
      const reading = readings.get(node);
      return reading ? [reading.node] : isLinear(node) ? node.args : [];
    };
    for (const node of inOrder([root], ({ degree }) => degree <= 2, partsOf)) {
      if (node.degree <= 2) continue;
      const parts = partsOf(node).map(imageOf);
      const isSquare = node.op === "power" && uniformValue(node.args[1]) === 2;
      if (parts.length > 0) images.set(node, readings.has(node) ? parts[0] : withArguments(node, parts));
      else
        images.set(node, isSquare ? withArguments(node, [this.image(node.args[0]), node.args[1]]) : this.image(node));
    }
    return imageOf(root);
  }

  /**
   * States g ≤ `limit` with no variable for the function in it, if g is one function with a cone form plus affine
   * terms. Says whether it did.
   */
  bound(g: Node, limit: Node): boolean {
    let [node, t] = [g, limit];
    for (;;) {
      const substitute = this.substitute(node);
      const varying = node.args.filter((arg) => !isAffine(arg));
      const next = substitute ?? varying[0];
      if (!substitute && !isLinear(node)) break;
      if (!substitute && (varying.length > 1 || entryCount(next) !== entryCount(node))) return false;
      const inverted = substitute ? t : this.undo(node, next, t);
      if (!inverted) return false;
      [node, t] = [next, inverted];
    }
    const atom = this.epigraphOf(node);
    // A root's cone form takes t² for t, and a system's norm needs a variable of its own.
    if (!atom || atom.hasDomain || atom.provesNothing) return false;
    const args = node.args.map((arg) => this.image(arg));
    atom.epigraph?.(args, t, this.cones);
    return true;
  }

  /** The value that `part` has when the node has the value t. */
  private undo({ op, args }: Node, part: Node, t: Node): Node | undefined {
    const other = args[0] === part ? args[1] : args[0];
    if (op === "transpose") return transpose(t);
    if (op === "reshape") return reshape(t, part.rows, part.columns);
    if (op === "add" || op === "subtract") {
      const hasLimit =
        other.degree > 0 || this.spellings.facts.assumptions.judge(other, (value) => value.every(Number.isFinite));
      if (!hasLimit || other.infinite) return undefined;
      return op === "add" ? minus(t, other) : args[0] === part ? plus(t, other) : minus(other, t);
    }
    const factor = (op === "multiply" || op === "divide") && uniformValue(other);
    return factor ? scaled(op === "divide" ? factor : 1 / factor, t) : undefined;
  }

  /** An equal node to rewrite in its place. */
  private substitute(node: Node): Node | undefined {
    if (!this.substitutes.has(node)) this.substitutes.set(node, this.findSubstitute(node));
    return this.substitutes.get(node);
  }

  private findSubstitute(node: Node): Node | undefined {
    const reading = this.analysis.readings.get(node);
    if (this.isAsPrinted && node.op !== "select") return undefined;
    if (!this.isConic) return reading?.isPreferred ? reading.node : undefined;
    if (reading) return reading.node;
    const { squares } = this.spellings;
    if (squares.has(node)) return fromColumn(quadOverLin(squares.rootsOf(node)), node);
    if (node.op !== "power") return undefined;
    const base = forEachEntry(toColumn(node.args[0]), entryCount(node));
    const isSquare = uniformValue(node.args[1]) === 2;
    return fromColumn(isSquare ? quadOverLin(base) : quadOverLin(filledNode(base, 1), base), node);
  }

  private epigraphOf(node: Node): Atom | undefined {
    const atom = ATOMS[node.op];
    if (!atom?.epigraph) return undefined;
    const isNeeded = node.op === "row_norms" || (isNonsmooth(node) && !atom.smooth);
    const order = node.op === "det_rootn" || node.op === "matrix_frac" ? node.args[0].rows : 1;
    if (this.isConic && !isNeeded) this.smoothOrder = Math.max(this.smoothOrder, order);
    return isNeeded || this.isConic ? atom : undefined;
  }

  /** The node's function of the images of its arguments: a new variable in its epigraph, or an operation of the tape. */
  private applied(node: Node, args: Node[]): Node {
    const atom = this.epigraphOf(node);
    if (!atom) return ATOMS[node.op]?.smooth?.(args) ?? withArguments(node, args);
    const side = atom.curvature === "convex" ? 1 : -1;
    const isSymmetric = atom.isEntrywise && args.every((arg) => arg.symmetric || isScalar(arg));
    const t = this.cones.variable(node, withArguments(node, args), isSymmetric, side);
    atom.epigraph?.(args, t, this.cones);
    // The analysis may have relied on a sign that t could lose: t ≤ geomean(v) lets t be negative.
    const signs = this.spellings.facts.known.get(node);
    const kept = range(signs?.length ?? 0).filter((e) => !((signs?.[e] ?? 0) & (side > 0 ? PLUS : MINUS)));
    if (kept.length > 0) this.cones.atMost(scaled(side, pick(toColumn(t), kept)), numberNode(0));
    return t;
  }
}
