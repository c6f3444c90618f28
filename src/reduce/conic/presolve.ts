// Which reductions are made, and in what order.
import { rowLength } from "../../core/sparse-algebra";
import type { Kernel } from "../../kernel/kernel";
import type { ConicProgram } from "../../program/conic";
import { Chain, type ConicChain } from "../reduction";
import { dualise } from "./dual";
import { restrictToFace } from "./face";
import { findTwins, type Twins } from "./hermitian";
import { dropNullSpace } from "./null-space";
import { splitBlocks } from "./split";
import { type PivotRule, substitute } from "./substitution";
import { type Shape, shapeOf } from "./work";

/** Below this many operations in an iteration, changing the form costs more than it saves. */
const LEAST_WORK = 1e5;
/** Another form must take less than this share of the work, since the form as written keeps inequalities best. */
const WORTHWHILE = 0.7;
/** In a larger block, a face that is not along the axes is only sought when the first attempt fails. */
const LARGEST_FACE_ORDER = 30;
/** Bounds the time on chains of definitions, which each round shortens by half or more, and on nested faces. */
const MOST_ROUNDS = 30;
/** A smaller entry, beside the largest of its row, may be rounding. In the dual a row mixes units, so it may well not be. */
const LEAST_PIVOT = 1e-6;
const LEAST_DUAL_PIVOT = 1e-13;

const fixes: PivotRule = (_, length) => length === 1;

function repeat(start: ConicChain, round: (current: ConicChain) => ConicChain): ConicChain {
  let current = start;
  for (let count = 0; count < MOST_ROUNDS; count++) {
    const next = round(current);
    if (next === current) break;
    current = next;
  }
  return current;
}

/** The equalities of a face fix variables, and that may show the next face. */
const onFace = (kernel: Kernel, start: ConicChain, largestOrder: number): ConicChain =>
  repeat(start, (current) => {
    const next = current.with((program) => restrictToFace(kernel, program, largestOrder));
    return next === current ? next : repeat(next, (face) => face.with((program) => substitute(program, fixes)));
  });

/** Outside matrices, a sparse factorisation does as well as substitution, so there only short rows are used. */
const withoutDefined = (start: ConicChain): ConicChain =>
  repeat(start, (current) =>
    current.with((program) => {
      const { inMatrix } = shapeOf(program);
      return substitute(program, (i, length, share) => (length <= 2 || inMatrix[i] > 0) && share >= LEAST_PIVOT);
    }),
  );

const inDualForm = (start: ConicChain, twins: Twins): ConicChain =>
  repeat(
    start.with((program) => dualise(program, twins)),
    (current) => current.with((program) => substitute(program, (_i, _length, share) => share >= LEAST_DUAL_PIVOT)),
  );

/** The variables in matrices that H holds. */
function countCurved({ H }: ConicProgram, { inMatrix }: Shape): number {
  let count = 0;
  for (let i = 0; H && i < inMatrix.length; i++) if (rowLength(H, i) > 0) count += inMatrix[i];
  return count;
}

/** As written, without the variables that equalities define, or dual: whichever takes the fewest operations. */
function cheapestForm(written: ConicChain): ConicChain {
  const { program } = written;
  // The dense factorisation of everything is the most that an iteration can cost.
  const p = program.equalities?.b.length ?? 0;
  if ((program.c.length + p) ** 3 / 3 < LEAST_WORK) return written;
  const shape = shapeOf(program);
  const { matrixVariables, matrixEntries } = shape;
  if (matrixVariables === 0) return written;
  const curved = countCurved(program, shape);
  let [best, work] = [written, shape.work];
  const consider = (form: ConicChain): void => {
    const { work: needed } = shapeOf(form.program);
    if (needed < WORTHWHILE * work) [best, work] = [form, needed];
  };
  // With H on a matrix variable, the kernel has a solver that substitution would hide it from.
  if (p > (curved > 0 ? 0.5 : 0.05) * matrixVariables) consider(withoutDefined(written));
  // The dual has an unknown for each entry that is not a variable of its own. A Hermitian block counts half.
  const isFew = (entries: number): boolean => entries + curved - matrixVariables < WORTHWHILE * matrixVariables;
  if (isFew(matrixEntries / 2)) {
    const twins = findTwins(program);
    if (isFew(matrixEntries - twins.count)) consider(inDualForm(written, twins));
  }
  return best;
}

/** Faces at any cost, also behind the variables that equalities define. */
function onEveryFace(kernel: Kernel, start: ConicChain): ConicChain {
  const reduce = (from: ConicChain): ConicChain =>
    onFace(kernel, from, Infinity).with((program) => dropNullSpace(kernel, program));
  const plain = reduce(start);
  const deeper = reduce(withoutDefined(plain));
  return deeper.count("face") > plain.count("face") ? deeper : plain;
}

export function presolve(kernel: Kernel, program: ConicProgram, faces: "none" | "cheap" | "all" = "cheap"): ConicChain {
  let current: ConicChain = new Chain(program);
  if (faces === "cheap") current = onFace(kernel, current, LARGEST_FACE_ORDER);
  if (faces === "all") current = onEveryFace(kernel, current);
  const split = current.with(splitBlocks);
  const form = cheapestForm(split);
  return form === split ? form : form.with(splitBlocks);
}
