// G + margin·e in place of each inequality of the user's own, where e is the cone's identity.
import type { Block } from "../cones/cone";
import type { ConicProgram } from "../program/conic";
import type { Program } from "../program/program";
import { type ConicReduction, type NonlinearReduction, unchanged } from "./reduction";

function addMargin(blocks: readonly (Block & { role?: string })[], G: Float64Array, margin: number): Float64Array {
  for (const block of blocks) if (!block.role) block.cone.addIdentity(block, G, margin);
  return G;
}

export function withMargin(program: Program, margin: number): NonlinearReduction {
  const constraints = (x: Float64Array, out: Float64Array): void => {
    program.constraints(x, out);
    addMargin(program.blocks, out, margin);
  };
  return { name: "margin", program: { ...program, constraints }, apply: unchanged, invert: unchanged };
}

export function withConicMargin(program: ConicProgram, margin: number): ConicReduction {
  const constant = addMargin(program.blocks, program.constant.slice(), margin);
  return { name: "margin", program: { ...program, constant }, apply: unchanged, invert: unchanged };
}
