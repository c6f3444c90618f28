import { readValues } from "../../cones/values";
import { readMatrix, readVector, symmetrize } from "../../core/input";
import type { Options } from "../../core/options";
import type { Kernel } from "../../kernel/kernel";
import { isPositiveDefinite } from "../../kernel/linalg";
import { type Estimate, zeroMultipliers } from "../../program/estimate";
import type { Program } from "../../program/program";

export function readWarmStart(kernel: Kernel, program: Program, given: NonNullable<Options["warmStart"]>): Estimate {
  const n = program.lower.length;
  const warm: Estimate = { x: readVector(given.x, "warmStart.x", n) };
  if (given.multipliers) {
    const multipliers = zeroMultipliers(program);
    const { equalityMultipliers, linearEqualityMultipliers, boundMultipliers } = given;
    readValues(given.multipliers, "warmStart.multipliers", program.blocks, multipliers.inequalities);
    if (equalityMultipliers) {
      readValues(equalityMultipliers, "warmStart.equalityMultipliers", program.equalityBlocks, multipliers.equalities);
    }
    if (linearEqualityMultipliers?.length === multipliers.linear.length) {
      multipliers.linear = readVector(linearEqualityMultipliers, "warmStart.linearEqualityMultipliers");
    }
    for (const side of boundMultipliers ? (["lower", "upper"] as const) : []) {
      const read = readVector(boundMultipliers?.[side], `warmStart.boundMultipliers.${side}`, n);
      multipliers[side] = read.map((entry, i) => (Number.isFinite(program[side][i]) ? entry : 0));
    }
    warm.multipliers = multipliers;
  }
  if (given.hessian) {
    const H = readMatrix(given.hessian, "warmStart.hessian", n, n);
    symmetrize(H, 0, n, "warmStart.hessian");
    if (isPositiveDefinite(kernel, n, H)) warm.hessian = H;
  }
  return warm;
}
