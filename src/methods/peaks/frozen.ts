// What the verdict sees of a program with norms: an ordinary program, with cuts in their place.
import { flatLength } from "../../cones/blocks";
import { mirrorPositions } from "../../cones/grid";
import { addCombination, noCoefficients } from "../../core/coefficients";
import type { Kernel } from "../../kernel/kernel";
import type { Estimate } from "../../program/estimate";
import { spectrumAt } from "../../program/norms";
import type { Program } from "../../program/program";
import type { Outcome } from "../method";
import type { Cut } from "./cut";
import type { PeakMultipliers } from "./point";
import { stackCuts } from "./subproblem";

function withCuts(program: Program, x: Float64Array, cuts: readonly Cut[], name: string): Program {
  const G = new Float64Array();
  const { blocks, constant, coefficients } = stackCuts(program.blocks, { x, G, jacobian: noCoefficients(x) }, cuts);
  const mirror = mirrorPositions(blocks);
  return {
    lower: program.lower,
    upper: program.upper,
    linearEqualities: program.linearEqualities,
    blocks: blocks.map((block, b) => program.blocks[b] ?? { ...block, name, affine: false }),
    equalityBlocks: program.equalityBlocks,
    objective: (at) => program.objective(at),
    gradient: (at, out) => program.gradient?.(at, out),
    constraints(at, out) {
      out.set(constant);
      program.constraints(at, out.subarray(0, flatLength(program.blocks)));
      addCombination(
        out,
        coefficients,
        mirror,
        at.map((value, i) => value - x[i]),
      );
    },
    jacobian: (at) => stackCuts(program.blocks, { x, G, jacobian: program.jacobian(at) }, cuts).coefficients,
    equalities: (at, out) => program.equalities(at, out),
    equalityJacobian: (at) => program.equalityJacobian(at),
  };
}

/**
 * The estimate as one of the program in which each norm is replaced by its cuts at x. They are true first-order
 * consequences of the norms, so a KKT point of that program is one of the program itself.
 */
export function freeze<Found extends Estimate>(program: Program, found: Found): Found {
  if (!found.multipliers) return found;
  const { cuts: all, ...multipliers } = found.multipliers as PeakMultipliers;
  const weighted = all.flat().filter(({ cut }) => !cut.pole);
  // Two computations of one gain differ by rounding, and the norm is the highest.
  const cuts = weighted.map(({ cut }) => ({
    ...cut,
    values: cut.values.map((value) => Math.min(value, found.x[cut.bound ?? 0])),
  }));
  const inequalities = Float64Array.from([...multipliers.inequalities, ...weighted.flatMap(({ M }) => [...M])]);
  return {
    ...found,
    program: withCuts(program, found.x, cuts, "a norm"),
    multipliers: { ...multipliers, inequalities },
  };
}

/** The outcome at a point where a system is not stable. Its violation is the abscissa. */
export function unstable(kernel: Kernel, program: Program, { x, reason }: Outcome): Outcome {
  const found = (program.norms ?? []).map((norm) => ({ name: norm.name, ...spectrumAt(kernel, [norm], x) }));
  const { name, alpha } = found.reduce((a, b) => (a.alpha >= b.alpha ? a : b));
  const cut = { values: [Math.max(alpha || 0, Number.EPSILON)], slopes: [new Float64Array(x.length)] };
  return {
    x,
    reason,
    isOutside: true,
    program: withCuts(program, x, [cut], `the stability of the system in ${name.replace("the domain of ", "")}`),
  };
}
