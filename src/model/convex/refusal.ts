import { NlsdpError } from "../../core/errors";
import { isNonsmooth } from "../atoms/index";
import { constraintNames, type Definition } from "../definition";
import type { Changed } from "../graph/evaluate";
import { type Analysis, analyse, curvedNodes, type Root, rootsToMinimise, shared } from "./analysis";
import { Assumptions } from "./assumptions";
import { Spellings } from "./spellings";

const PLACES = {
  convex: ["smaller", "on the small side of <=, or in what is minimised"],
  concave: ["larger", "on the large side of <=, or in what is maximised"],
};

/** Refuses a function that is not smooth and has no exact epigraph where it stands. */
export function checkCurvature({ definition, changed }: { definition: Definition; changed: Changed }): void {
  const written = rootsToMinimise(definition);
  if (!curvedNodes(written).some(isNonsmooth)) return;
  const roots = shared(written);
  checkedAnalysis(definition, roots, new Spellings(roots.slice(1), new Assumptions(changed)));
}

export function checkedAnalysis(definition: Definition, roots: readonly Root[], spellings: Spellings): Analysis {
  const analysis = analyse(roots, spellings);
  if (!analysis.misplaced) return analysis;
  // The first root at fault, by bisection.
  let [low, high, { node, atom }] = [0, roots.length - 1, analysis.misplaced];
  while (low < high) {
    const middle = (low + high) >> 1;
    const { misplaced } = analyse(roots.slice(0, middle + 1), spellings);
    if (misplaced) [high, { node, atom }] = [middle, misplaced];
    else low = middle + 1;
  }
  // Equal calls are one node by now, with the line of the first.
  const calls = curvedNodes([rootsToMinimise(definition)[high]]).filter(({ op }) => op === node.op);
  const line = definition.constraints[high - 1]?.line ?? (calls.length === 1 ? calls[0] : node).line;
  const place = high === 0 ? "the objective" : constraintNames(definition)[high - 1];
  const { name, advice } = atom.refusal ?? {};
  let reason = `${name} of a variable expression is not smooth, so it cannot stand in ${place}.`;
  if (atom.curvature) {
    const [better, examples] = PLACES[atom.curvature];
    const rule = `${name} is not smooth, so it may stand only where a ${better} value is never worse: ${examples}.`;
    reason = `${rule} In ${place}, a ${better} value may be worse.`;
  }
  throw new NlsdpError("not-smooth", `${reason} ${advice}`, line ? { line } : undefined);
}
