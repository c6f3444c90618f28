// Pairs of points inside the cone and its dual, from which a solve can start.
import { clear, Doubles, larger } from "../arrays";
import { Cone } from "./cone";

/** R ← a shift that puts R − C inside the cone. Returns the largest size of a block of C, in the units of its rows. */
export function findShift(cone: Cone, C: Doubles, units: Doubles, spread: f64, R: Doubles): f64 {
  let largest: f64 = 1;
  clear(cone.length, R);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const size = block.shiftInside(C.from(block.offset), units.from(block.firstRow), spread, R.from(block.offset));
    largest = larger(largest, size);
  }
  return largest;
}

/** M ← a point inside the dual cone, near −μ∇f(S). */
export function startDual(cone: Cone, S: Doubles, mu: f64, M: Doubles): void {
  clear(cone.length, M);
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    block.startDual(S.from(block.offset), mu, M.from(block.offset));
  }
}

/** Turns Z and `work` into what `split` works from. False if Z is not finite. */
export function prepareSplit(cone: Cone, Z: Doubles, work: Doubles): bool {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    if (!block.prepareSplit(Z.from(block.offset), work.from(block.firstRow), work.from(cone.rows))) return false;
  }
  return true;
}

/** The pair with S − M = Z and M = −μ∇f(S). It leaves Z and `work` ready for another μ. */
export function split(cone: Cone, Z: Doubles, mu: f64, S: Doubles | null, M: Doubles, work: Doubles): void {
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    const at = block.offset;
    block.split(Z.from(at), work.from(block.firstRow), mu, S ? S.from(at) : null, M.from(at), work.from(cone.rows));
  }
}
