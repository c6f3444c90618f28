import type { Program } from "../program/program";

/** The program with G + margin·I in place of the user's own inequalities. Points and multipliers need no way back. */
export function withMargin(program: Program, margin: number): Program {
  if (margin === 0) return program;
  const moved = program.blocks.filter(({ role }) => role === undefined);
  return {
    ...program,
    constraints(x, out) {
      program.constraints(x, out);
      for (const block of moved) block.cone.addIdentity(block, out, margin);
    },
  };
}
