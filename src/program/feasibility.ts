import { flatLength } from "../cones/blocks";
import { NlsdpError } from "../core/errors";
import type { Program } from "./program";

export function inequalitiesAt(program: Program, x: Float64Array): Float64Array {
  const G = new Float64Array(flatLength(program.blocks));
  program.constraints(x, G);
  return G;
}

export function equalitiesAt(program: Program, x: Float64Array): Float64Array {
  const h = new Float64Array(flatLength(program.equalityBlocks));
  if (h.length > 0) program.equalities(x, h);
  return h;
}

/** Moves x onto the bounds that it violates. */
export function clip({ lower, upper }: Pick<Program, "lower" | "upper">, x: Float64Array): Float64Array {
  for (let i = 0; i < x.length; i++) x[i] = Math.min(Math.max(x[i], lower[i]), upper[i]);
  return x;
}

export const notFinite = (subject: string, value: number, where: string): NlsdpError =>
  new NlsdpError("not-finite", `${subject} is ${value} at ${where}, but must be finite there. Choose another start.`);

/** Throws if a value of these blocks is not finite at the start. */
export function checkFinite(blocks: Program["blocks"], values: Float64Array): void {
  const at = values.findIndex((value) => !Number.isFinite(value));
  const block = blocks.findLast(({ offset }) => offset <= at);
  if (block) throw notFinite(`A value of ${block.name}`, values[at], "the start");
}
