// The linearised condition of centrality, dM = target·S⁻¹ − M − sym(left·(dS·right + Q)), where Q is Mehrotra's
// second-order term. For scalars and for the HKM direction, left = S⁻¹ and right = M. For a matrix scaled after Nesterov
// and Todd, both are W. For a second-order cone, left is η, and right holds w, which acts as 2wwᵀ − J.
import { copy, Doubles } from "../arrays";
import { newDoubles, newRecord } from "../layout";
import { Block, Cone, invert, Kind } from "./cone";
import { LinearMap } from "./linear-map";
import * as nonnegative from "./nonnegative";
import { multiplyMatrices, negateSymmetricPart } from "./products";
import * as secondOrder from "./second-order";
import * as semidefinite from "./semidefinite";
import * as sparseSemidefinite from "./sparse-semidefinite";

@unmanaged
export class Scaling {
  /** The one that S is factorised in. */
  cone: Cone;
  /** Whether matrices are scaled after Nesterov and Todd, which costs an eigendecomposition. */
  isSymmetric: bool;
  factorS: Doubles;
  inverse: Doubles;
  left: Doubles;
  right: Doubles;
  /** See `scaleSymmetrically`. */
  vectors: Doubles;
  values: Doubles;

  /** Whether left and right are S⁻¹ and M throughout, and need no room of their own. */
  @inline
  get isPlain(): bool {
    return !this.isSymmetric && !this.cone.hasSecondOrder;
  }
}

/** The cone is loaded. `inverse` is a flat array. */
export function layOutScaling(cone: Cone, isSymmetric: bool, inverse: Doubles): Scaling {
  const scaling = newRecord<Scaling>();
  scaling.cone = cone;
  scaling.isSymmetric = isSymmetric;
  scaling.inverse = scaling.left = inverse;
  if (scaling.isPlain) return scaling;
  scaling.left = newDoubles(cone.length);
  scaling.right = newDoubles(cone.length);
  scaling.vectors = newDoubles(isSymmetric ? cone.length : 0);
  scaling.values = newDoubles(isSymmetric ? cone.rows : 0);
  return scaling;
}

/** False if rounding leaves no scaling. `work` has room for `eigenWorkspace`. */
export function scaleAt(
  scaling: Scaling,
  cone: Cone,
  factorS: Doubles,
  M: Doubles,
  factorM: Doubles,
  work: Doubles,
): bool {
  scaling.cone = cone;
  scaling.factorS = factorS;
  invert(cone, factorS, scaling.inverse);
  if (scaling.isPlain) {
    scaling.right = M;
    return true;
  }
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    const left = scaling.left.from(at);
    const right = scaling.right.from(at);
    if (block.kind === Kind.SecondOrder) {
      secondOrder.scale(block.order, factorS.from(at), factorM.from(at), left, right);
    } else if (block.kind === Kind.Semidefinite && scaling.isSymmetric) {
      const vectors = scaling.vectors.from(at);
      const values = scaling.values.from(block.firstRow);
      if (
        !semidefinite.scaleSymmetrically(
          block.order,
          factorS.from(at),
          M.from(at),
          vectors,
          values,
          left,
          cone.scratch,
          work,
        )
      )
        return false;
      copy(block.length, left, right);
    } else {
      copy(block.length, scaling.inverse.from(at), left);
      copy(block.length, M.from(at), right);
    }
  }
  return true;
}

/** C ← D·B + keep·C, where D has the pattern of the block. */
function multiplyBlock(block: Block, D: Doubles, B: Doubles, keep: f64, C: Doubles): void {
  const sparse = block.sparse;
  if (sparse) sparseSemidefinite.multiply(sparse, D, B, keep, C);
  else multiplyMatrices(block.order, D, B, keep, C);
}

/** product ← D·right + keep·product, with `keep` 0 or 1. */
export function multiplyRight(cone: Cone, D: Doubles, right: Doubles, keep: f64, product: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const n = block.order;
    const at = block.offset;
    if (block.kind === Kind.Nonnegative) nonnegative.multiply(n, D.from(at), right.from(at), keep, product.from(at));
    else if (block.kind === Kind.SecondOrder)
      secondOrder.multiply(n, D.from(at), right.from(at), keep, product.from(at));
    else multiplyBlock(block, D.from(at), right.from(at), keep, product.from(at));
  }
}

/** dM ← −sym(left·product) */
export function multiplyLeft(scaling: Scaling, product: Doubles, dM: Doubles): void {
  const cone = scaling.cone;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    const sparse = block.sparse;
    if (sparse) sparseSemidefinite.solve(sparse, product.from(at), dM.from(at));
    else if (block.isMatrix) multiplyMatrices(block.order, scaling.left.from(at), product.from(at), 0, dM.from(at));
    else nonnegative.multiply(block.order, scaling.left.from(at), product.from(at), 0, dM.from(at));
  }
  negateSymmetricPart(cone, dM);
}

/** Q ← the second-order term of the direction (dS, dM), which it overwrites. */
export function secondOrderTerm(scaling: Scaling, dS: Doubles, dM: Doubles, Q: Doubles): void {
  const cone = scaling.cone;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const n = block.order;
    const at = block.offset;
    const L = scaling.factorS.from(at);
    if (block.kind === Kind.Nonnegative) {
      nonnegative.multiply(n, dS.from(at), dM.from(at), 0, Q.from(at));
    } else if (block.kind === Kind.SecondOrder) {
      secondOrder.secondOrderTerm(n, L, scaling.left[at], scaling.right.from(at), dS.from(at), dM.from(at), Q.from(at));
    } else {
      multiplyBlock(block, dS.from(at), dM.from(at), 0, Q.from(at));
      if (!scaling.isSymmetric) continue;
      const values = scaling.values.from(block.firstRow);
      semidefinite.symmetricSecondOrderTerm(n, L, scaling.vectors.from(at), values, Q.from(at), cone.scratch);
    }
  }
}

/** The cost of one direction and its step lengths, as measured in multiply-adds of the dense product. */
export function directionOperations(map: LinearMap, slackCone: Cone): f64 {
  let operations = 12 * (map.rowStarts[slackCone.rows] as f64) + 200 * (slackCone.length as f64);
  for (let b = 0; b < slackCone.blockCount; b++) {
    const block = slackCone.blocks.at(b);
    const sparse = block.sparse;
    if (block.isMatrix)
      operations +=
        (block.order as f64) * (sparse ? 4 * sparse.ldl.analysis.factorEntries : 2.5 * (block.length as f64));
  }
  return operations;
}
