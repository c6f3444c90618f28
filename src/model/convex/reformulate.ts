import { ATOMS, isNonsmooth } from "../atoms/index";
import { constraintNames, type Definition } from "../definition";
import type { Algebra } from "../graph/algebra";
import { plus } from "../graph/arithmetic";
import type { Changed } from "../graph/evaluate";
import { filledNode, numberNode } from "../graph/make";
import type { Node } from "../graph/node";
import { analyse, curvedNodes, isAffine, rootsToMinimise, shared } from "./analysis";
import { Assumptions } from "./assumptions";
import { ballAsNorm, ballAsSquares } from "./balls";
import type { ConeList } from "./cones";
import { checkedAnalysis } from "./refusal";
import { Rewriter } from "./rewrite";
import { Spellings } from "./spellings";
import { meanConstraint, objectiveSurrogates, type Surrogate } from "./surrogates";

/** The options that a rewrite depends on. */
export interface Settings {
  readonly margin: number;
  /** Conic if the rules allow; smooth but for what is not; or, for the paper's variant, with norms as written too. */
  readonly form: "conic" | "smooth" | "printed";
}

/** Where the multiplier of a user's constraint comes from. It is to be divided by `slope`. */
export type Origin = { readonly slope?: Node } & (
  | { readonly index: number }
  /** The rate at which the Lagrangian falls as this constant, the constraint's right side, grows. */
  | { readonly limit: Node }
);

export interface Rewritten {
  readonly isConic: boolean;
  /** Of the smooth functions that its cones stand for, the order of the largest matrix argument; 0 if there are none. */
  readonly smoothOrder: number;
  /** To be minimised. */
  readonly objective: Node;
  /** What stands for the objective, if it is not the objective itself. Its slope multiplies all multipliers. */
  readonly surrogate?: Surrogate;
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

/** The smooth operations that a rewrite may begin at, in a model that is not conic. */
const REWRITABLE = ["root", "sqrt", "det", "prod", "logdet"];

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
  const mayChange = curved.some(
    (node) => isNonsmooth(node) || ATOMS[node.op]?.smooth || (!isAsPrinted && REWRITABLE.includes(node.op)),
  );
  const hasCurvedEquality = written.some(({ relation, node }) => relation === "==" && !isAffine(node));
  if (!mayChange && hasCurvedEquality) return { assumptions, isConvex: false };

  const original = shared(written);
  const spellings = new Spellings(original.slice(1), assumptions);
  // The value of a system's norm is the solver's, so the solver must have the objective itself.
  const keepsObjective = isAsPrinted || curved.some(({ op }) => ATOMS[op]?.provesNothing);
  const objective = keepsObjective ? undefined : objectiveSurrogates(original[0].node, spellings);
  const surrogates = original.map((root, r) => {
    if (r === 0) return objective?.conic;
    return root.relation === "<=" && !isAsPrinted ? meanConstraint(root.node, margin, spellings) : undefined;
  });
  const roots = original.map((root, r) => ({ relation: root.relation, node: surrogates[r]?.node ?? root.node }));
  const analysis = mayChange ? checkedAnalysis(definition, roots, spellings) : analyse(roots, spellings, true);
  const { isConvex } = analysis;
  const isConic = analysis.isConic && form === "conic";
  if (!isConic && !mayChange) return { assumptions, isConvex };

  // If the coefficients of the objective may yet prove the model conic, its balls stay cones.
  const mayTurnConic = analysis.isConicButForQuadratics && roots.slice(1).every(({ node }) => node.degree !== 2);
  const balls = isConic ? "norms" : isAsPrinted || (form === "conic" && mayTurnConic) ? undefined : "squares";
  const rewriter = new Rewriter(analysis, spellings, isConic, isAsPrinted);
  const { cones } = rewriter;
  const names = constraintNames(definition);
  // Each of the user's constraints becomes one constraint, or cones with a `limit` in them. With the role of an epigraph
  // it holds the margin already, since the solvers do not move it.
  const origins = definition.constraints.map(({ kind }, c): Origin => {
    const [{ relation, node }, surrogate] = [roots[c + 1], surrogates[c + 1]];
    cones.name = names[c];
    const state = (image: Node, role?: "epigraph"): Origin => ({
      index: cones.constraints.push({ relation, node: image, kind, name: names[c], role }) - 1,
      slope: surrogate?.slope,
    });
    if (surrogate) return state(rewriter.image(node), "epigraph");
    if (isAffine(node) || relation !== "<=") return state(rewriter.image(node));
    const squares = balls === "squares" ? ballAsSquares(node, margin, spellings) : undefined;
    if (squares) return state(rewriter.image(squares), "epigraph");
    const norms = balls === "norms" ? ballAsNorm(node, margin, spellings) : undefined;
    if (norms) rewriter.smoothOrder ||= 1;
    // A parameter, so that it is not folded into other constants.
    const limit: Node = Object.assign(filledNode(node, norms ? 0 : -margin), { op: "parameter" as const });
    if (rewriter.bound(norms?.node ?? node, limit)) return { limit, slope: norms?.slope };
    const image = rewriter.image(node);
    // A limit on an added variable would be a bound, which the solvers do not move.
    if (margin === 0 || image === node || image.infinite) return state(image);
    return state(plus(image, numberNode(margin)), "epigraph");
  });
  cones.name = "the domain of the objective";
  const surrogate = isConic ? objective?.conic : objective?.smooth;
  const image = rewriter.objective(surrogate?.node ?? roots[0].node);
  const isKept = (origin: Origin, c: number): boolean =>
    "index" in origin && cones.constraints[origin.index].node === original[c + 1].node;
  if (image === original[0].node && origins.every(isKept)) return { assumptions, isConvex };
  const { smoothOrder } = rewriter;
  const rewritten = { isConic, smoothOrder, objective: image, surrogate, cones, origins };
  return { assumptions, isConvex, rewritten };
}
