import type { Dense } from "./dense";
import { GainCurve } from "./gain-curve";
import { observability } from "./schur";
import { isStable, SchurSystem, type StateSpace } from "./state-space";

export type NormKind = "hinf" | "h2";

export const hasNorm = ({ schur, B, C, D }: SchurSystem): boolean =>
  isStable(schur.poles) && Number.isFinite(B.norm() + C.norm() + D.norm());

/** √tr(BᵀXB), with tr(DᵀD) under the root in discrete time. For the observability Gramian X it is the H₂ norm. */
export const h2Bound = ({ B, D }: Pick<StateSpace, "B" | "D">, isDiscrete: boolean, X: Dense): number =>
  Math.sqrt(Math.max(0, X.congruent(B).trace() + (isDiscrete ? D.norm() ** 2 : 0)));

/** The H₂ norm, and the observability Gramian in the states of the Schur form. */
export function h2Norm({ A, C, schur, given, isDiscrete }: SchurSystem): { value: number; X: Dense } {
  const X = observability(A, C.T.times(C));
  return { value: h2Bound({ B: schur.inverse.times(given.B), D: given.D }, isDiscrete, X), X };
}

/** Infinity unless the system is stable. The H₂ norm in continuous time takes D to be zero. */
export function normOf(kind: NormKind, given: StateSpace, isDiscrete: boolean): number {
  const system = new SchurSystem(given, isDiscrete);
  if (!hasNorm(system)) return Infinity;
  if (kind === "h2") return h2Norm(system).value;
  const curve = new GainCurve(system);
  return curve.verify() ? curve.highest : Infinity;
}
