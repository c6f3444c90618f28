import type { Block } from "../core/blocks";
import { notANumber, readList, readMatrix, readVector, symmetrize } from "../core/input";
import type { Options } from "../core/options";
import type { Kernel } from "../kernel/kernel";
import { isPositiveDefinite } from "../kernel/linalg";
import type { Estimate } from "../methods/method";
import type { Program } from "../program/program";
import { zeroMultipliers } from "./verdict/terms";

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

function readValues(values: unknown, place: string, blocks: readonly Block[], out: Float64Array): void {
  const list = readList(values, place, blocks.length);
  blocks.forEach(({ kind, order, offset }, b) => {
    if (kind === "matrix") readMatrix(list[b], `${place}[${b}]`, order, order, out, offset);
    else if (kind === "vector") out.set(readVector(list[b], `${place}[${b}]`, order), offset);
    else if (Number.isFinite(list[b])) out[offset] = list[b] as number;
    else throw notANumber(`${place}[${b}]`, list[b]);
  });
}
