import type { NormConstraint } from "../../program/norms";
import { partOf, viewAt } from "../tape/store";
import type { Tape } from "../tape/tape";
import type { Unknowns } from "../unknowns";
import type { SystemNorm } from "./prepared";

/** For a system that is this part of the tape, and whose entries lie from `offset`. */
export function normConstraint(
  tape: Tape,
  { node, bound, ...rest }: SystemNorm,
  part: number,
  offset: number,
  unknowns: Unknowns,
): NormConstraint {
  const view = viewAt(offset, node);
  return {
    ...rest,
    inputs: node.columns - rest.states,
    outputs: node.rows - rest.states,
    bound: (unknowns.indices.get(bound) as Int32Array)[0],
    system: (x) => partOf(tape.evaluate(part, x), view),
    pullBack(x, rank, left, right, out) {
      tape.evaluate(part, x);
      tape.store.algebra.multiply(node.rows, node.columns, rank, left, right, partOf(tape.seeds(), view), true);
      tape.gradient(part, out);
    },
  };
}
