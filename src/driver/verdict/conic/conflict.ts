// Names the constraints that a proof of infeasibility rests on.
import { gridOf } from "../../../cones/grid";
import type { Units } from "../../../kernel/qsdp-types";
import type { ConicPoint, ConicProgram } from "../../../program/conic";
import { gainOf } from "./errors";

/** A constraint is named if its part in the proof is at least this share of the largest part. */
const LEAST_SHARE = 1e-3;
const MOST_NAMES = 4;

/** Without `isExact`, the proof holds on a face of the cone, and these multipliers only approach one. */
export function describeConflict(program: ConicProgram, units: Units, proof: ConicPoint, isExact: boolean): string {
  const { blocks, rowName, equalityName } = program;
  const { rowOf, diagonals, blockOf } = gridOf(blocks);
  const parts = new Map<string, number>();
  let total = 0;
  const add = (multiplier: number, unit: number, name: () => string | undefined): void => {
    total += Math.abs(multiplier);
    const named = multiplier !== 0 && name();
    if (named) parts.set(named, (parts.get(named) ?? 0) + Math.abs(multiplier) * unit);
  };
  for (const [row, j] of blockOf.entries()) {
    const { name, role, offset } = blocks[j];
    const nameOf = () => rowName?.(j, row - rowOf[offset]) ?? name ?? (role ? undefined : `blocks[${j}]`);
    add(proof.M[diagonals[row]], units.rows[row] ** 2, nameOf);
  }
  for (const [k, multiplier] of proof.lambda.entries()) {
    add(multiplier, units.equalities[k], () => equalityName?.(k) ?? `row ${k} of the linear equalities`);
  }
  const ranked = [...parts].sort((a, b) => b[1] - a[1]);
  const names = ranked.filter(([, part]) => part >= (isExact ? LEAST_SHARE * ranked[0][1] : 0)).map(([name]) => name);
  const rest = names.length - MOST_NAMES;
  const [first = "the constraints", ...others] = rest > 1 ? [...names.slice(0, MOST_NAMES), `${rest} more`] : names;
  const listed =
    others.length > 0 ? `${[first, ...others.slice(0, -1)].join(", ")} and ${others.at(-1)} together` : first;
  if (!isExact) return `No x satisfies ${listed}, though a large x may come close.`;
  // At every x the violations, weighted by the multipliers, add up to the gain.
  const least = (gainOf(program, proof) / total).toPrecision(2);
  return `No x satisfies ${listed}: at every x, ${names.length === 1 ? "it" : "one"} fails by ${least} or more. The multipliers prove it.`;
}
