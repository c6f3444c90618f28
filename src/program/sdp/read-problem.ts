// Validates an SdpProblem, and turns it into a conic program.
import { flatLength, layOut, sideOf } from "../../cones/blocks";
import type { Block } from "../../cones/cone";
import { Entries } from "../../core/entries";
import { NlsdpError } from "../../core/errors";
import { readFields, readLinearSystem, readList, readMatrix, readVector, symmetrize } from "../../core/input";
import { MAX_ORDER, MAX_SCALARS } from "../../core/limits";
import { fromDense, type SparseRows } from "../../core/sparse";
import type { ConicProgram } from "../conic";
import { blockShape, readBlock } from "./read-block";
import type { SdpProblem } from "./types";

/** Is told the sizes before anything large is allocated, and throws to refuse them. */
export type Admission = (n: number, equalities: number, isQuadratic: boolean, blocks: readonly Block[]) => void;

function checkLimits(blocks: readonly Block[]): void {
  for (let j = 0; j < blocks.length; j++) {
    const { order } = blocks[j];
    const limit = sideOf(blocks[j]) > 1 ? MAX_ORDER : MAX_SCALARS;
    if (order > limit) throw new NlsdpError("too-large", `blocks[${j}] has order ${order}, but the limit is ${limit}.`);
  }
}

function readHessian(H: unknown, n: number): SparseRows | null {
  if (H === undefined || H === null) return null;
  const flat = readMatrix(H, "H", n, n);
  symmetrize(flat, 0, n, "H");
  return flat.some((entry) => entry !== 0) ? fromDense(flat, n, n, true) : null;
}

export function readSdpProblem(problem: SdpProblem, admit?: Admission): ConicProgram {
  const fields = readFields(problem, "The problem", ["c", "H", "blocks", "linearEqualities"]);
  const n = readList(fields.c, "c").length;
  const given = readList(fields.blocks, "blocks");
  const shapes = [];
  for (let j = 0; j < given.length; j++) shapes.push(blockShape(given[j], `blocks[${j}]`));
  const blocks = layOut(shapes);
  admit?.(n, problem.linearEqualities?.b?.length ?? 0, Boolean(problem.H), blocks);
  checkLimits(blocks);

  const c = readVector(fields.c, "c");
  const constant = new Float64Array(flatLength(blocks));
  const entries = new Entries(n);
  for (const [j, block] of blocks.entries()) readBlock(problem.blocks[j], `blocks[${j}]`, block, { constant, entries });
  return {
    c,
    H: readHessian(fields.H, n),
    offset: 0,
    blocks,
    constant,
    coefficients: entries.toCoefficients(),
    equalities: readLinearSystem(fields.linearEqualities, "linearEqualities", n),
  };
}
