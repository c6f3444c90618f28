// Finds a few variables k such that the problem is a linear SDP in the others, y, once they are fixed: a light vertex
// cover of the graph whose edges are the second derivatives.
import { blockLength, flatLength, sideOf } from "../../../cones/blocks";
import type { ExactProgram } from "../../../program/program";
import { SPLIT } from "../settings";

type Coupling = readonly [Int32Array, Int32Array];

function variableWeights(program: ExactProgram, x: Float64Array): Float64Array {
  const isInLmi = new Uint8Array(flatLength(program.blocks));
  for (const block of program.blocks) {
    if (block.affine && sideOf(block) > 1) isInLmi.fill(1, block.offset, block.offset + blockLength(block));
  }
  const { starts, positions } = program.jacobian(x);
  return x.map((_, i) =>
    positions.subarray(starts[i], starts[i + 1]).some((at) => isInLmi[at]) ? SPLIT.certificateWeight : 1,
  );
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

/** 1 for each variable of k, or nothing when the program is not of this kind, or y would be too small. */
export function findSplit(program: ExactProgram, x: Float64Array): Uint8Array | undefined {
  // Only a matrix inequality makes the thin curved valleys in which plain steps crawl. The epigraph of a norm does not,
  // so an epigraph counts only beside a certificate, as in the largest eigenvalue of a Lyapunov inequality.
  const matrices = program.blocks.filter((block) => sideOf(block) > 1);
  const hasCertificate = matrices.some(({ affine, role }) => affine && !role);
  const isCurved = matrices.some(({ affine, role }) => !affine && (role !== "epigraph" || hasCertificate));
  if (!isCurved || program.equalityBlocks.length > 0 || program.structure.factored) return undefined;
  const couplings = program.structure.couplings();
  const isHeld = new Uint8Array(x.length);
  const seenIn = new Int32Array(x.length).fill(-1);
  couplings.forEach(([a, b], index) => {
    for (const i of a) seenIn[i] = index;
    for (const i of b) if (seenIn[i] === index) isHeld[i] = 1;
  });
  const couplesFreeVariable = (): boolean =>
    couplings.some((pair) => pair.some((side) => side.some((i) => !isHeld[i])));
  if (!couplesFreeVariable()) return undefined;

  const weights = variableWeights(program, x);
  completeCover(couplings, weights, isHeld);
  const balance = weights.reduce((sum, weight, i) => sum + (isHeld[i] ? -weight : weight), 0);
  const held = isHeld.reduce((sum, flag) => sum + flag, 0);
  const isFew = held <= Math.min(SPLIT.mostHeld, Math.max(SPLIT.fewHeld, SPLIT.heldShare * x.length));
  return balance >= 0 && isFew && couplesFreeVariable() ? isHeld : undefined;
}
