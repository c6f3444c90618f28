import { Dense } from "./dense";
import type { StateSpace } from "./state-space";

export const MATRICES = ["A", "B1", "B", "C1", "C", "D11", "D12", "D21", "D22"] as const;

/** A plant with all its matrices. `Ts` is 0 in continuous time. */
export type System = Record<(typeof MATRICES)[number], Dense> & { Ts: number };

/** A plant, with bounds on the entries of its gain. Equal bounds fix an entry. */
export interface Feedback {
  system: System;
  lower: Dense;
  upper: Dense;
}

/** The loop is ill posed if rounding in I − D22·K grows by this factor in its inverse. */
const ILL_POSED = 1e8;

/** K·(I − D22·K)⁻¹, the gain from y − D22·u to u. NaN if the loop is ill posed. With −D22, it is the inverse map. */
export function throughLoop(K: Dense, D22: Dense): Dense {
  if (D22.norm() === 0) return K;
  const loopGain = D22.times(K);
  const inverse = loopGain.scaled(-1).shifted(1).solve();
  const growth = inverse
    .map(Math.abs)
    .times(D22.map(Math.abs).times(K.map(Math.abs)))
    .trace();
  return K.times(inverse).scaled(growth < ILL_POSED ? 1 : NaN);
}

export function closeLoop({ A, B1, B, C1, C, D11, D12, D21, D22 }: System, gain: Dense): StateSpace {
  const K = throughLoop(gain, D22);
  const close = (open: Dense, left: Dense, right: Dense): Dense => open.plus(left.times(K).times(right));
  return { A: close(A, B, C), B: close(B1, B, D21), C: close(C1, D12, C), D: close(D11, D12, D21) };
}

/** The plant with `order` integrators, or delays, on which the static gain [D, C; B, A] is the controller (A, B, C, D). */
export function augment(system: System, order: number): System {
  if (order === 0) return system;
  const beside = (M: Dense): Dense => Dense.join([[M, M.zeros(M.rows, order)]]);
  const above = (M: Dense): Dense => Dense.join([[M], [M.zeros(order, M.columns)]]);
  const diagonal = (M: Dense, corner: number): Dense =>
    Dense.join([[beside(M)], [M.zeros(order, M.columns), M.identity(order, corner)]]);
  const { A, B1, B, C1, C, D12, D21, D22 } = system;
  const ports = { B1: above(B1), C1: beside(C1), D12: beside(D12), D21: above(D21) };
  return { ...system, ...ports, A: diagonal(A, 0), B: diagonal(B, 1), C: diagonal(C, 1), D22: diagonal(D22, 0) };
}
