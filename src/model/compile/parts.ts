// The parts of a model that are evaluated apart, as bits of the steps' `needs`.
import { FIRST_PART } from "../tape/step";
import type { Requirement } from "./prepared";

const [objective, inequalities, equalities, affine, firstSystem] = [1, 2, 4, 8, 16].map((bit) => bit * FIRST_PART);
const constraints = inequalities | equalities | affine;

/** `equalities` are the nonlinear ones. */
export const PARTS = { objective, inequalities, equalities, affine, constraints, all: objective | constraints };
export type Part = keyof typeof PARTS;

export function partsOf({ relation, node }: Requirement): number {
  if (relation === "==") return node.degree > 1 ? equalities : affine;
  return node.degree > 1 ? inequalities : inequalities | affine;
}

/** Systems share the bits that are left. */
export const systemPart = (k: number): number => firstSystem << (k % 20);
