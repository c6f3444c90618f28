// By how much a point misses the constraints, and whether rounding or the tolerance explains that.
import { excessOf, factorsOf, partOf } from "../../../cones/blocks";
import { addProduct, type SparseRows } from "../../../core/sparse";
import { largestMagnitude } from "../../../core/vectors";
import type { Kernel } from "../../../kernel/kernel";
import type { Estimate, Multipliers } from "../../../program/estimate";
import { equalitiesAt, inequalitiesAt } from "../../../program/feasibility";
import type { ConstraintBlock, Program } from "../../../program/program";

/** A variable's magnitude counts as this much more, so that a point at zero has one. */
export const LEAST_MAGNITUDE = 1e-3;
/** An inequality that leaves no interior holds to this share of its terms. */
const BOUNDARY_ALLOWANCE = 1e-12;

/** The values of G, h and Ax − b at a point. */
export interface Values {
  G: Float64Array;
  h: Float64Array;
  linear: Float64Array;
  /** The blocks of G that do not hold. */
  broken: readonly ConstraintBlock[];
}

export function valuesAt(kernel: Kernel, program: Program, x: Float64Array): Values {
  const G = inequalitiesAt(program, x);
  const linear = program.linearEqualities?.b.map((side) => -side) ?? new Float64Array(0);
  if (program.linearEqualities) addProduct(linear, program.linearEqualities.A, x);
  const broken = program.blocks.filter((block) => !block.cone.holds(kernel, block, G));
  return { G, h: equalitiesAt(program, x), linear, broken };
}

/** Whether the broken blocks fail by no more than the rounding of their largest entry's terms. */
export function holdsToRounding(
  kernel: Kernel,
  program: Program,
  { x, units }: Estimate,
  { G, broken }: Values,
): boolean {
  const terms = G.map(Math.abs);
  const { starts, positions, values } = program.jacobian(x, units);
  for (let i = 0; i < x.length; i++) {
    const length = Math.max(Math.abs(x[i]), units?.[i] ?? 0);
    for (let k = starts[i]; k < starts[i + 1]; k++) terms[positions[k]] += Math.abs(values[k]) * length;
  }
  return broken.flatMap(factorsOf).every((block) => {
    const allowance = new Float64Array(block.order).fill(BOUNDARY_ALLOWANCE * largestMagnitude(partOf(terms, block)));
    return block.cone.holds(kernel, block, G, allowance);
  });
}

/** The largest miss of an equality, over the size of its terms. */
export function equalityError(program: Program, { x, units }: Estimate, { h, linear }: Values): number {
  const largestShare = (misses: Float64Array, { starts, indices, values }: SparseRows): number =>
    misses.reduce((most, miss, r) => {
      let [terms, slopes] = [0, 0];
      for (let k = starts[r]; k < starts[r + 1]; k++) {
        terms += Math.abs(values[k] * x[indices[k]]);
        slopes += Math.abs(values[k]);
      }
      terms += Math.min(LEAST_MAGNITUDE * slopes, 1);
      return miss === 0 ? most : Math.max(most, Math.abs(miss) / terms);
    }, 0);
  const ofLinear = program.linearEqualities ? largestShare(linear, program.linearEqualities.A) : 0;
  return Math.max(ofLinear, h.some((miss) => miss !== 0) ? largestShare(h, program.equalityJacobian(x, units)) : 0);
}

/** Outside a domain other constraints have no value, and no weight either. */
export const weightedSum = (values: Float64Array, weights: Float64Array): number =>
  values.reduce((sum, value, k) => (weights[k] === 0 ? sum : sum + value * weights[k]), 0);

export interface Violation {
  name: string;
  /** In the program's own units. */
  amount: number;
  /** Its part in a certificate of infeasibility. */
  share: number;
}

/** The constraints that a point violates. */
export function violations(kernel: Kernel, program: Program, values: Values, certificate?: Multipliers): Violation[] {
  const { G, h, linear, broken } = values;
  if (broken.length + h.length + linear.length === 0) return [];
  const share = (part: Float64Array, weights: Float64Array | undefined, offset: number): number =>
    weights ? weightedSum(part, weights.subarray(offset)) : 0;
  const found = broken.map((block) => ({
    name: block.name,
    amount: excessOf(kernel, [block], G),
    share: share(partOf(G, block), certificate?.inequalities, block.offset),
  }));
  for (const block of program.equalityBlocks) {
    const part = partOf(h, block);
    const { name, offset } = block;
    found.push({ name, amount: largestMagnitude(part), share: share(part, certificate?.equalities, offset) });
  }
  linear.forEach((miss, row) => {
    if (miss === 0) return;
    const name = program.linearName?.(row) ?? `row ${row} of the linear equalities`;
    found.push({ name, amount: Math.abs(miss), share: miss * (certificate?.linear[row] ?? 0) });
  });
  return found.filter(({ amount }) => amount > 0);
}
