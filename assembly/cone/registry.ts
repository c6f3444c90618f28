// The cones that the kernel has, by their numbers in `KINDS` of src/kernel/cone.ts.
import { Block, construct } from "./block";
import { Nonnegative } from "./nonnegative";
import { SecondOrder } from "./second-order";
import { Semidefinite } from "./semidefinite";

export function constructBlock(block: Block, kind: i32): void {
  if (kind === 0) construct<Nonnegative>(block);
  if (kind === 1) construct<SecondOrder>(block);
  if (kind === 2) construct<Semidefinite>(block);
}
