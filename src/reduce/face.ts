// Facial reduction of the affine blocks of a nonlinear program. A feasible method needs an interior, and vᵀXv = 0 or a zero
// on the diagonal leaves none. The variables stay; blocks lose rows, and linear equalities take their place.
import { blockLength, layOut, sideOf } from "../cones/blocks";
import { gridOf } from "../cones/grid";
import { SECOND_ORDER } from "../cones/second-order";
import type { Coefficients } from "../core/coefficients";
import { asCoefficients, asRows } from "../core/coefficients";
import { gather, pruned, scatter } from "../core/sparse-algebra";
import type { Kernel } from "../kernel/kernel";
import type { Estimate } from "../methods/method";
import type { ConicPoint, ConicProgram } from "../program/conic";
import type { Program } from "../program/program";
import type { Structure } from "../program/structure";
import { restrictToFace } from "./conic/face";

export interface ProgramOnFace {
  program: Program;
  /** The given program need have no finite multipliers, so judge a point before it is restored. */
  restore<E extends Estimate>(estimate: E): E;
  reduce<E extends Estimate>(estimate: E): E;
}

/** The constraints at the origin. A block that is not affine passes as a second-order one, in which no face is sought. */
function affinePart(program: Program): ConicProgram {
  const origin = new Float64Array(program.lower.length);
  const blocks = program.blocks.map((block) =>
    block.affine ? block : { ...block, cone: SECOND_ORDER, order: blockLength(block) },
  );
  const constant = new Float64Array(blocks.reduce((length, block) => length + blockLength(block), 0));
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

/** The entries that stay, at their new positions. Explicit zeros stay too, so that a pattern is the same at every call. */
function moved({ starts, positions, values }: Coefficients, targets: Int32Array): Coefficients {
  const out = { starts: starts.slice(), positions: positions.slice(), values: values.slice() };
  for (let i = 1, count = 0; i < starts.length; i++) {
    for (let k = starts[i - 1]; k < starts[i]; k++) {
      if (targets[positions[k]] < 0) continue;
      out.positions[count] = targets[positions[k]];
      out.values[count++] = values[k];
    }
    out.starts[i] = count;
  }
  return out;
}

export function restrictProgramToFace(kernel: Kernel, program: Program): ProgramOnFace | undefined {
  const { blocks, structure, hessian } = program;
  // Such a Jacobian is too costly to take on the off chance.
  if (structure?.factored || !blocks.some((block) => block.affine && sideOf(block) > 1)) return undefined;
  const part = affinePart(program);
  const face = restrictToFace(kernel, part, Infinity);
  if (!face) return undefined;
  const { sources } = face;
  const { length } = part.constant;
  const targets = new Int32Array(length).fill(-1);
  for (const [at, source] of sources.entries()) targets[source] = at;
  const padded = (M: Float64Array): Float64Array => scatter(M, sources, length);
  const { rowOf, blockOf } = gridOf(part.blocks);
  const shapes = face.program.blocks.map(({ order, offset }) => {
    const given = blocks[blockOf[rowOf[sources[offset]]]];
    return given.affine ? { ...given, order } : given;
  });
  const onFace: Structure | undefined = structure && {
    couplings: () => structure.couplings(),
    lagrangianGradient: (x, weight, M, lambda) => structure.lagrangianGradient(x, weight, padded(M), lambda),
    sparseHessian: (x, weight, M, lambda) => structure.sparseHessian(x, weight, padded(M), lambda),
    splitHessian: (x, weight, M, lambda) => structure.splitHessian(x, weight, padded(M), lambda),
  };
  const carry =
    (way: (point: ConicPoint) => ConicPoint) =>
    <E extends Estimate>(estimate: E): E => {
      const { x, multipliers } = estimate;
      if (!multipliers) return estimate;
      const { M, lambda } = way({ x, M: multipliers.inequalities, lambda: multipliers.linear });
      return { ...estimate, multipliers: { ...multipliers, inequalities: M, linear: lambda } };
    };
  const whole = new Float64Array(length);
  return {
    program: {
      ...program,
      blocks: layOut(shapes),
      linearEqualities: face.program.equalities,
      linearName: face.program.equalityName,
      constraints(x, out) {
        program.constraints(x, whole);
        out.set(gather(whole, sources));
      },
      jacobian: (x, units) => moved(program.jacobian(x, units), targets),
      hessian: hessian && ((x, weight, M, lambda, out) => hessian.call(program, x, weight, padded(M), lambda, out)),
      structure: onFace,
    },
    restore: carry((point) => face.restore(point, "solution")),
    reduce: carry(face.reduce),
  };
}
