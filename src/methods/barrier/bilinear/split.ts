// Finds a few variables k such that the problem is a linear SDP in the others, y, once they are fixed: a light vertex
// cover of the graph whose edges are the second derivatives.
import type { SmoothProblem } from "../../../program/smooth-problem";

/**
 * A variable of an affine matrix inequality is most often a Lyapunov matrix. The stage works far better with that in y,
 * even where the gain has more entries, so it weighs this much in the cover.
 */
const CERTIFICATE_WEIGHT = 16;

type Coupling = readonly [Int32Array, Int32Array];

function variableWeights(problem: SmoothProblem, x: Float64Array): Float64Array {
  const weights = new Float64Array(x.length).fill(1);
  const lmis = problem.blocks.filter((block) => block.affine && block.kind === "matrix" && block.order > 1);
  const { starts, positions } = problem.jacobian(x);
  const isInLmi = (at: number): boolean =>
    lmis.some(({ offset, order }) => at >= offset && at < offset + order * order);
  for (let i = 0; i < x.length; i++) {
    if (positions.subarray(starts[i], starts[i + 1]).some(isInLmi)) weights[i] = CERTIFICATE_WEIGHT;
  }
  return weights;
}

/** Covers each coupling by one whole side, always taking the side that settles most couplings for its weight. */
function completeCover(couplings: readonly Coupling[], weights: Float64Array, isHeld: Uint8Array): void {
  const freeWeight = (side: Int32Array): number => side.reduce((sum, i) => (isHeld[i] ? sum : sum + weights[i]), 0);
  const degrees = new Float64Array(weights.length);
  for (const [a, b] of couplings) {
    const [weightOfA, weightOfB] = [freeWeight(a), freeWeight(b)];
    for (const i of a) degrees[i] += weightOfB;
    for (const i of b) degrees[i] += weightOfA;
  }
  // A side's worth is the weight that it spares, for each unit of its own.
  const worth = (side: Int32Array): number =>
    side.reduce((sum, i) => (isHeld[i] ? sum : sum + degrees[i]), 0) / side.filter((i) => !isHeld[i]).length;
  for (const [a, b] of couplings) {
    const [weightOfA, weightOfB] = [freeWeight(a), freeWeight(b)];
    if (weightOfA === 0 || weightOfB === 0) continue;
    for (const i of worth(a) / weightOfA > worth(b) / weightOfB ? a : b) isHeld[i] = 1;
  }
}

/** 1 for each variable of k, or nothing when the problem is affine, its structure unknown, or y would be too small. */
export function findSplit(problem: SmoothProblem, x: Float64Array): Uint8Array | undefined {
  const couplings = problem.couplings?.() ?? [];
  const isHeld = new Uint8Array(x.length);
  const seenIn = new Int32Array(x.length).fill(-1);
  couplings.forEach(([a, b], index) => {
    for (const i of a) seenIn[i] = index;
    for (const i of b) if (seenIn[i] === index) isHeld[i] = 1;
  });
  const couplesFreeVariable = (): boolean =>
    couplings.some((pair) => pair.some((side) => side.some((i) => !isHeld[i])));
  if (!couplesFreeVariable()) return undefined;

  const weights = variableWeights(problem, x);
  completeCover(couplings, weights, isHeld);
  const balance = weights.reduce((sum, weight, i) => sum + (isHeld[i] ? -weight : weight), 0);
  return balance >= 0 && couplesFreeVariable() ? isHeld : undefined;
}
