// Facial reduction of the affine blocks of a nonlinear program. A feasible method needs an interior, and vᵀXv = 0 or a zero
// on the diagonal leaves none. The variables stay; blocks lose rows, and linear equalities take their place.
import { blockLength, flatLength, layOut, sideOf } from "../../cones/blocks";
import { gridOf } from "../../cones/grid";
import { SECOND_ORDER } from "../../cones/second-order";
import { asCoefficients, asRows } from "../../core/coefficients";
import { pruned } from "../../core/sparse-algebra";
import type { Kernel } from "../../kernel/kernel";
import type { ConicPoint, ConicProgram } from "../../program/conic";
import type { Estimate } from "../../program/estimate";
import type { Program } from "../../program/program";
import { restrictToFace } from "../conic/face";
import type { NonlinearReduction } from "../reduction";
import { withEntries } from "./restriction";

/** The constraints at the origin. A block that is not affine passes as a second-order one, in which no face is sought. */
function affinePart(program: Program): ConicProgram {
  const origin = new Float64Array(program.lower.length);
  const blocks = program.blocks.map((block) =>
    block.affine ? block : { ...block, cone: SECOND_ORDER, order: blockLength(block) },
  );
  const constant = new Float64Array(flatLength(blocks));
  program.constraints(origin, constant);
  const { starts, positions, values } = program.jacobian(origin);
  const copy = { starts: starts.slice(), positions: positions.slice(), values: values.map((value) => value || 0) };
  const { linearEqualities: system } = program;
  return {
    c: origin,
    H: null,
    offset: 0,
    blocks,
    constant: constant.map((value) => (Number.isFinite(value) ? value : 0)),
    coefficients: asCoefficients(pruned(asRows(copy, constant.length))),
    equalityName: program.linearName?.bind(program),
    equalities: system && { A: pruned(system.A), b: system.b },
  };
}

/** The given program need have no finite multipliers, so a point is judged on the face, before it is carried back. */
export function restrictProgramToFace(kernel: Kernel, program: Program): NonlinearReduction | undefined {
  const { blocks, structure } = program;
  // Such a Jacobian is too costly to take on the off chance.
  if (structure?.factored || !blocks.some((block) => block.affine && sideOf(block) > 1)) return undefined;
  const part = affinePart(program);
  const face = restrictToFace(kernel, part, Infinity);
  if (!face) return undefined;
  const { sources } = face;
  const { rowOf, blockOf } = gridOf(part.blocks);
  const shapes = face.program.blocks.map(({ order, offset }) => {
    const given = blocks[blockOf[rowOf[sources[offset]]]];
    return given.affine ? { ...given, order } : given;
  });
  const carry = (estimate: Estimate, way: (point: ConicPoint) => ConicPoint): Estimate => {
    const { x, multipliers } = estimate;
    if (!multipliers) return estimate;
    const { M, lambda } = way({ x, M: multipliers.inequalities, lambda: multipliers.linear });
    return { ...estimate, multipliers: { ...multipliers, inequalities: M, linear: lambda } };
  };
  return {
    name: "face",
    program: {
      ...withEntries(program, layOut(shapes), sources, true),
      linearEqualities: face.program.equalities,
      linearName: face.program.equalityName,
    },
    apply: (start) => carry(start, face.apply),
    invert: (end) => carry(end, (point) => face.invert(point, "solution")),
  };
}
