// Measured in the natural units, tiny data cannot pass for accuracy.
import { gridOf } from "../../cones/grid";
import type { Units } from "../../kernel/qsdp-types";
import type { ConicProgram } from "../../program/conic";

/** The largest |vᵢ|·unitᵢ, or |vᵢ|/unitᵢ for the power −1. */
export function largestIn(v: Float64Array, units: readonly number[], power: 1 | -1): number {
  let largest = 0;
  for (let i = 0; i < v.length; i++)
    largest = Math.max(largest, Math.abs(power > 0 ? v[i] * units[i] : v[i] / units[i]));
  return largest;
}

/** A flat array in the natural units: a value of G with the power −1, and a multiplier with the power 1. */
export function inUnits({ blocks }: ConicProgram, { rows }: Units, X: Float64Array, power: 1 | -1): Float64Array {
  const { mirror, rowOf } = gridOf(blocks);
  const factors = rows.map((unit) => unit ** power);
  const scaled = new Float64Array(X.length);
  for (let at = 0; at < X.length; at++) scaled[at] = X[at] * factors[rowOf[at]] * factors[rowOf[mirror[at]]];
  return scaled;
}
