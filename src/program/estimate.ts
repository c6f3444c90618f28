import { flatLength } from "../cones/blocks";
import type { Program } from "./program";

/** At a solution, ∇f + DG*·inequalities + ∇h·equalities + Aᵀ·linear − lower + upper = 0. */
export interface Multipliers {
  /** Flat, in the layout of G. */
  inequalities: Float64Array;
  equalities: Float64Array;
  linear: Float64Array;
  /** By variable, each ≥ 0. */
  lower: Float64Array;
  upper: Float64Array;
}

/** A point, and what is known there. A method starts from one, and returns one. */
export interface Estimate {
  x: Float64Array;
  multipliers?: Multipliers;
  /** Of a program with norms: the one with their cuts at x as its last blocks, which the multipliers belong to. */
  program?: Program;
  /** A quasi-Newton matrix, dense. */
  hessian?: Float64Array;
  /** By variable, the distance over which it matters. It sets the steps of differences. */
  units?: Float64Array;
  /** A point that phase one has left. If it is feasible, path following shows and returns none that is worse. */
  incumbent?: Float64Array;
  /** Where the program lacks them: derivatives at x by differences, which call f at feasible points only. */
  differences?: { gradient(): Float64Array; hessian(): Float64Array };
}

export function zeroMultipliers({ lower, blocks, equalityBlocks, linearEqualities }: Program): Multipliers {
  return {
    inequalities: new Float64Array(flatLength(blocks)),
    equalities: new Float64Array(flatLength(equalityBlocks)),
    linear: new Float64Array(linearEqualities?.b.length ?? 0),
    lower: new Float64Array(lower.length),
    upper: new Float64Array(lower.length),
  };
}

/** The part of an estimate that belongs to the first n variables. */
export function truncated({ x, units, multipliers }: Estimate, n: number): Estimate {
  return {
    x: x.slice(0, n),
    units: units?.slice(0, n),
    multipliers: multipliers && {
      ...multipliers,
      lower: multipliers.lower.slice(0, n),
      upper: multipliers.upper.slice(0, n),
    },
  };
}
