// The linearised condition of centrality, dM = −target·∇f(S) − M − sym(left·(multiplyRight(dS) + Q)), in which
// sym(left·Q) is the corrector's term of higher order. block.ts has the scaling that these factors stand for.
import { Doubles } from "../arrays";
import { claimLayout, newDoubles, newRecord, openLayout } from "../layout";
import { Scaling } from "./block";
import { Cone, negativeGradient } from "./cone";
import { LinearMap } from "./linear-map";
import { addTranspose } from "./products";

/** Allocates a scaling. The five flat arrays are those of the point at which `scaleAt` takes the scaling. */
// biome-ignore format: the point on one line
export function newScaling(
  cone: Cone, hasEqualFactors: bool,
  S: Doubles, M: Doubles, factorS: Doubles, factorM: Doubles, gradient: Doubles,
): Scaling {
  openLayout();
  const scaling = newRecord<Scaling>();
  scaling.S = S;
  scaling.M = M;
  scaling.factorS = factorS;
  scaling.factorM = factorM;
  scaling.negativeGradient = gradient;
  scaling.isShared = true;
  for (let b = 0; b < cone.blockCount; b++) if (!cone.blocks.at(b).layOutScaling(hasEqualFactors)) scaling.isShared = false;
  scaling.left = scaling.isShared ? gradient : newDoubles(cone.length);
  scaling.right = scaling.isShared ? M : newDoubles(cone.length);
  claimLayout();
  return scaling;
}

/** S has been factorised in this cone. False if rounding leaves no scaling. */
export function scaleAt(cone: Cone, scaling: Scaling, mu: f64, work: Doubles): bool {
  scaling.mu = mu;
  negativeGradient(cone, scaling.factorS, scaling.negativeGradient);
  if (scaling.isShared) return true;
  for (let b = 0; b < cone.blockCount; b++) if (!cone.blocks.at(b).scale(scaling, work)) return false;
  return true;
}

/** product ← keep·product + what `left` turns into W(D), with `keep` 0 or 1. */
export function multiplyRight(cone: Cone, D: Doubles, right: Doubles, keep: f64, product: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    block.multiplyRight(D.from(at), right.from(at), keep, product.from(at));
  }
}

/** dM ← −sym(left·product) */
export function multiplyLeft(cone: Cone, left: Doubles, product: Doubles, dM: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    const out = dM.from(at);
    block.multiplyLeft(left.from(at), product.from(at), out);
    for (let i = 0, n = block.scalars; i < n; i++) out[i] = -out[i];
    addTranspose(block.order, -0.5, out.from(block.scalars));
  }
}

/** Q ← the term of higher order of the direction (dS, dM), which it may overwrite. */
export function higherOrderTerm(cone: Cone, scaling: Scaling, dS: Doubles, dM: Doubles, Q: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    block.higherOrderTerm(scaling, dS.from(at), dM.from(at), Q.from(at));
  }
}

/** The cost of one direction and its step lengths, as measured in multiply-adds of the dense product. */
export function directionOperations(map: LinearMap, slackCone: Cone): f64 {
  let operations = 12 * (map.rowStarts[slackCone.rows] as f64) + 200 * (slackCone.length as f64);
  for (let b = 0; b < slackCone.blockCount; b++) operations += slackCone.blocks.at(b).directionOperations();
  return operations;
}
