import { add, identity, join, product, type Rows, zeros } from "./dense";
import type { Plant } from "./types";

/** A plant with all its matrices. */
export type System = Record<keyof Plant, Rows>;

export interface ClosedLoop {
  A: Rows;
  B: Rows;
  C: Rows;
  D: Rows;
}

export const closeLoop = ({ A, B1, B, C1, C, D11, D12, D21 }: System, K: Rows): ClosedLoop => ({
  A: add(A, product(B, K, C)),
  B: add(B1, product(B, K, D21)),
  C: add(C1, product(D12, K, C)),
  D: add(D11, product(D12, K, D21)),
});

/** The plant with `order` integrators, on which the static gain [D, C; B, A] is the controller (A, B, C, D). */
export function augment(system: System, order: number): System {
  if (order === 0) return system;
  const beside = (M: Rows): Rows => join([[M, zeros(M.length, order)]]);
  const above = (M: Rows): Rows => [...M, ...zeros(order, M[0].length)];
  const diagonal = (M: Rows, corner: number): Rows => [
    ...beside(M),
    ...join([[zeros(order, M[0].length), identity(order, corner)]]),
  ];
  const { A, B1, B, C1, C, D11, D12, D21 } = system;
  const [withInputs, withOutputs] = [diagonal(B, 1), diagonal(C, 1)];
  return {
    A: diagonal(A, 0),
    B1: above(B1),
    B: withInputs,
    C1: beside(C1),
    C: withOutputs,
    D11,
    D12: beside(D12),
    D21: above(D21),
  };
}

/** The plant in the states x̂ with x = T·x̂. */
export const changeStates = (system: System, T: Rows, inverse: Rows): System => ({
  ...system,
  A: product(inverse, system.A, T),
  B1: product(inverse, system.B1),
  B: product(inverse, system.B),
  C1: product(system.C1, T),
  C: product(system.C, T),
});
