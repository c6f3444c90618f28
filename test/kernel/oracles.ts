// The operations of the kernel's cone interface, on plain arrays. They live until the innermost scope of the kernel ends.
import { copyInShapes } from "../../src/kernel/cone";

/** The place of `degree` in the record `Cone` of assembly/cone/cone.ts, and of `left` in `Scaling` of block.ts. */
const [DEGREE, LEFT] = [4, 7];

/** `cone` is the kernel's record of these blocks. */
export function oraclesOf(kernel, blocks, cone) {
  const { exports } = kernel;
  const { length, rows } = copyInShapes(kernel, blocks);
  const work = kernel.allocate(8 * exports.coneWorkspace(cone));
  const put = (values) => kernel.copyIn(Float64Array.from(values));
  const room = () => put(new Float64Array(length).fill(NaN));
  const get = (pointer) => kernel.copyOut(pointer, new Float64Array(length));
  const units = (unit) => put(new Float64Array(rows).fill(unit));

  function filled(fill) {
    const out = room();
    fill(out);
    return get(out);
  }

  /** Nothing unless the point is inside. */
  function factor(X, isDual = false) {
    const L = room();
    return (isDual ? exports.factorInDualCone : exports.factorInCone)(cone, put(X), L) ? L : undefined;
  }

  function scalingAt(S, M, mu, hasEqualFactors) {
    const point = [put(S), put(M), factor(S), factor(M, true), room()];
    const scaling = exports.newScaling(cone, hasEqualFactors, ...point);
    if (!exports.scaleAt(cone, scaling, mu, work)) throw new Error("There is no scaling.");
    const [left, right] = kernel.i32.slice(scaling / 4 + LEFT, scaling / 4 + LEFT + 2);
    const timesLeft = (product) => filled((out) => exports.multiplyLeft(cone, left, product, out)).map((v) => -v);
    return {
      left,
      right,
      /** W(D) + sym(left·Q) */
      apply(D, Q = undefined) {
        const product = Q ? put(Q) : room();
        exports.multiplyRight(cone, put(D), right, Q ? 1 : 0, product);
        return timesLeft(product);
      },
      higherOrderTerm: (dS, dM) => filled((Q) => exports.higherOrderTerm(cone, scaling, put(dS), put(dM), Q)),
    };
  }

  function split(Z, mu) {
    const [frame, S, M] = [put(Z), room(), room()];
    if (!exports.prepareSplit(cone, frame, work)) throw new Error("There is no split.");
    exports.split(cone, frame, mu, S, M, work);
    return { S: get(S), M: get(M) };
  }

  return {
    degree: kernel.i32[cone / 4 + DEGREE],
    isInside: (X, isDual) => factor(X, isDual) !== undefined,
    barrier: (S) => -exports.logDeterminant(cone, factor(S)),
    negativeGradient: (S) => filled((out) => exports.invertInCone(cone, factor(S), out)),
    longestStep: (X, D, limit, isDual) =>
      exports.longestStep(cone, isDual, put(X), factor(X, isDual), put(D), limit, work),
    shift: (C, unit, spread) => filled((R) => exports.findShift(cone, put(C), units(unit), spread, R)),
    startDual: (S, mu) => filled((M) => exports.startDual(cone, put(S), mu, M)),
    dualNorm: (M, unit) => exports.dualNorm(cone, put(M), units(unit)),
    scalingAt,
    split,
  };
}
