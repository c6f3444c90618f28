import { NlsdpError } from "../../core/errors";
import { minus, plus, scaled } from "../atoms/atom";
import { isNonsmooth } from "../atoms/index";
import { constraintNames, type Definition } from "../definition";
import type { Algebra } from "../graph/algebra";
import { entrywise, negate } from "../graph/arithmetic";
import { filledNode, numberNode } from "../graph/make";
import { inOrder, type Node, sameSize } from "../graph/node";
import { share } from "../graph/share";
import { type Analysis, analyse, isAffine, type Root } from "./analysis";
import { Assumptions, type Changed } from "./assumptions";
import type { ConeList } from "./cones";
import { meanConstraint, meanObjective } from "./means";
import { Rewriter } from "./rewrite";
import { Spellings } from "./spellings";

/** The options that a rewrite depends on. */
export interface Settings {
  readonly margin: number;
  /** Conic if the rules allow; smooth but for what is not; or, for the paper's variant, with norms as written too. */
  readonly form: "conic" | "smooth" | "printed";
}

/** Where the multiplier of a user's constraint comes from. */
export type Origin =
  /** That of a rewritten constraint, divided by `slope`. */
  | { readonly index: number; readonly slope?: Node }
  /** The rate at which the Lagrangian falls as this constant, the constraint's right side, grows. */
  | { readonly limit: Node };

export interface Rewritten {
  readonly isConic: boolean;
  /** Some of its cones stand for smooth functions, so the smooth form is another problem for the solvers. */
  readonly hasSmoothForm: boolean;
  /** To be minimised. */
  readonly objective: Node;
  /** All multipliers are to be multiplied by this. */
  readonly slope?: Node;
  readonly cones: ConeList;
  readonly origins: readonly Origin[];
}

/** What the rules of curvature make of a model. It serves for all parameters for which `assumptions` hold. */
export interface Reformulation {
  readonly assumptions: Assumptions;
  readonly isConvex: boolean;
  /** Absent if the model is best solved as it is written. */
  readonly rewritten?: Rewritten;
}

/** Operations that a rewrite may begin at, in a model that is not convex. */
const isRewritable = ({ op }: Node): boolean => ["root", "sqrt", "det", "prod", "matrix_frac"].includes(op);

function rootsToMinimise({ objective = numberNode(0), maximize, constraints }: Definition): Root[] {
  return [{ relation: "<=", node: maximize ? negate(objective) : objective }, ...constraints];
}

const curvedNodes = (roots: readonly Root[]): Node[] =>
  inOrder(
    roots.map(({ node }) => node),
    isAffine,
  );

function shared(roots: readonly Root[]): Root[] {
  return share(roots.map(({ node }) => node)).map((node, r) => ({ relation: roots[r].relation, node }));
}

/** Refuses a function that is not smooth and has no exact epigraph where it stands. */
export function checkCurvature({ definition, changed }: { definition: Definition; changed: Changed }): void {
  const written = rootsToMinimise(definition);
  if (!curvedNodes(written).some(isNonsmooth)) return;
  const roots = shared(written);
  checkedAnalysis(definition, roots, new Spellings(roots.slice(1), new Assumptions(changed)));
}

function checkedAnalysis(definition: Definition, roots: readonly Root[], spellings: Spellings): Analysis {
  const analysis = analyse(roots, spellings);
  if (!analysis.misplaced) return analysis;
  let [low, high, { node, atom }] = [0, roots.length - 1, analysis.misplaced];
  while (low < high) {
    const middle = (low + high) >> 1;
    const { misplaced } = analyse(roots.slice(0, middle + 1), spellings);
    if (misplaced) [high, { node, atom }] = [middle, misplaced];
    else low = middle + 1;
  }
  // Equal calls are one node by now, so the line is that of the call in the root at fault.
  const calls = curvedNodes([rootsToMinimise(definition)[high]]).filter(({ op }) => op === node.op);
  const line = definition.constraints[high - 1]?.line ?? (calls.length === 1 ? calls[0] : node).line;
  const place = high === 0 ? "the objective" : constraintNames(definition)[high - 1];
  const [better, side] = atom.curvature === "convex" ? ["smaller", "below"] : ["larger", "above"];
  const rule = atom.curvature
    ? `so it may stand only where a ${better} value is never worse: ${side} a limit, or in what is ${
        atom.curvature === "convex" ? "minimised" : "maximised"
      }. In ${place} a ${better} value may be worse`
    : `so it cannot stand in ${place}`;
  const subject = atom.curvature ? `${atom.name} is ${atom.curvature} and` : `${atom.name} of a variable expression is`;
  throw new NlsdpError("not-smooth", `${subject} not smooth, ${rule}. ${atom.advice}`, line ? { line } : undefined);
}

export function reformulate(
  definition: Definition,
  changed: Changed,
  settings: Settings,
  algebra: Algebra,
): Reformulation {
  const { margin, form } = settings;
  const isAsPrinted = form === "printed";
  const assumptions = new Assumptions(changed, algebra);
  const written = rootsToMinimise(definition);
  // A quadratic program is judged by its coefficients, when it is compiled.
  if (written.every(({ node }, r) => node.degree <= (r === 0 ? 2 : 1))) return { assumptions, isConvex: false };
  const curved = curvedNodes(written);
  const hasAtoms = curved.some((node) => isNonsmooth(node) || node.op === "matrix_frac");
  const mayChange = hasAtoms || (!isAsPrinted && curved.some(isRewritable));
  const isPlainlyNonconvex =
    written.some(({ relation, node }) => relation === "==" && !isAffine(node)) ||
    curved.some(({ op, degree }) => degree > 0 && (op === "sin" || op === "cos"));
  if (!mayChange && isPlainlyNonconvex) return { assumptions, isConvex: false };

  const original = shared(written);
  const spellings = new Spellings(original.slice(1), assumptions);
  const objective = isAsPrinted ? undefined : meanObjective(original[0].node, spellings);
  const surrogates = original.map(({ relation, node }, r) =>
    r === 0
      ? objective?.conic
      : relation === "<=" && !isAsPrinted
        ? meanConstraint(node, margin, spellings)
        : undefined,
  );
  const roots = original.map((root, r) => ({ ...root, node: surrogates[r]?.node ?? root.node }));
  const analysis = mayChange ? checkedAnalysis(definition, roots, spellings) : analyse(roots, spellings, true);
  const { isConvex } = analysis;
  const isConic = analysis.isConic && form === "conic";
  if (!isConic && !mayChange) return { assumptions, isConvex };

  const rewriter = new Rewriter(analysis, spellings, isConic, isAsPrinted);
  const { cones } = rewriter;
  const surrogate = isConic ? objective?.conic : objective?.smooth;
  const names = constraintNames(definition);
  const mayTurnConic =
    form === "conic" && analysis.isConicButForQuadratics && roots.slice(1).every(({ node }) => node.degree !== 2);
  let isChanged = surrogate !== undefined;
  const origins = definition.constraints.map(({ kind }, c): Origin => {
    const { relation, node } = roots[c + 1];
    cones.name = names[c];
    const slope = surrogates[c + 1]?.slope;
    const keep = (image: Node, role?: "epigraph"): Origin => {
      isChanged ||= image !== original[c + 1].node;
      return { index: cones.constraints.push({ relation, node: image, kind, name: names[c], role }) - 1, slope };
    };
    if (isAffine(node)) return keep(node);
    if (slope) return keep(rewriter.image(node), "epigraph");
    if (relation !== "<=") return keep(rewriter.image(node));
    const ball =
      isConic || mayTurnConic || isAsPrinted ? undefined : smoothBall(node, margin, analysis, rewriter, spellings);
    if (ball) return keep(ball, "epigraph");
    const limit: Node = { ...filledNode(node, -margin), op: "parameter" };
    if (rewriter.bound(node, limit)) return { limit };
    const image = rewriter.image(node);
    // The solvers move no bound by the margin, and a limit on an added variable would be one.
    if (margin === 0 || image === node || image.infinite) return keep(image);
    return keep(plus(image, numberNode(margin)), "epigraph");
  });
  cones.name = "the objective";
  const image = rewriter.objective(surrogate?.node ?? roots[0].node);
  isChanged ||= image !== original[0].node || origins.some((origin) => "limit" in origin);
  if (!isChanged) return { assumptions, isConvex };
  return {
    assumptions,
    isConvex,
    rewritten: {
      isConic,
      hasSmoothForm: rewriter.hasSmoothForm,
      objective: image,
      slope: surrogate?.slope,
      cones,
      origins,
    },
  };
}

/**
 * ‖u‖ ≤ r for a constant r > 0 as (‖u‖²/r − r)/2 ≤ 0. That is smooth at u = 0, needs no cone, and has the same slope on
 * the sphere, so the same multiplier.
 */
function smoothBall(
  g: Node,
  margin: number,
  { readings }: Analysis,
  rewriter: Rewriter,
  { squares, facts }: Spellings,
): Node | undefined {
  const [norm, limit] = g.args;
  if (g.op !== "subtract" || limit.degree > 0 || !sameSize(norm, g)) return undefined;
  const isNorm = (norm.op === "root" || norm.op === "sqrt") && squares.has(norm.args[0]) && readings.has(norm);
  if (!isNorm || limit.infinite) return undefined;
  if (!facts.assumptions.judge(limit, (value) => value.every((entry) => entry > margin && entry < Infinity)))
    return undefined;
  // The declared limit need not be positive, though the present one is.
  const radius = entrywise("max", minus(limit, numberNode(margin)), numberNode(Number.MIN_VALUE));
  return scaled(0.5, minus(entrywise("divide", rewriter.image(norm.args[0]), radius), radius));
}
