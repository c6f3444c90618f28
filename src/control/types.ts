import type { Matrix, Result, Status, Vector } from "../core/types";

/** A list of rows. A row or a column may be a flat list, and a 1×1 matrix a number, as MATLAB's jsonencode writes them. */
type PlantMatrix = Matrix | Vector | number;

/**
 * x' = Ax + B1·w + Bu, z = C1·x + D11·w + D12·u, y = Cx + D21·w + D22·u. An absent D matrix is zero, and other fields
 * are ignored. The decay rate needs no B1 and no C1.
 */
export interface Plant {
  A: PlantMatrix;
  B: PlantMatrix;
  C: PlantMatrix;
  B1?: PlantMatrix;
  C1?: PlantMatrix;
  D11?: PlantMatrix;
  D12?: PlantMatrix;
  D21?: PlantMatrix;
  D22?: PlantMatrix;
  /** The sampling period of a plant in discrete time, where x' is the next state; −1 if it is unknown. */
  Ts?: number;
}

/** The H∞ or the H₂ norm from w to z, to be minimised, or the decay rate, to be maximised. */
export type ControlObjective = "hinf" | "h2" | "decay";

/** `mask`, `lower`, `upper` and `start` have the shape of the result's K. */
export interface ControlOptions {
  /** The default is `"hinf"`. */
  objective?: ControlObjective;
  /** The number of states of the controller. The default, 0, is a static gain. */
  order?: number;
  /** A gain is held at zero where the mask is 0 or `false`. */
  mask?: ArrayLike<ArrayLike<number | boolean>>;
  /** Bounds on the gains. A number applies to every gain that is not masked; ±Infinity is no bound. */
  lower?: number | Matrix;
  upper?: number | Matrix;
  /** The gain of the first start. It need not stabilise the plant. */
  start?: Matrix;
  /** Try exactly this many starts. By default the search ends when more starts no longer help. */
  starts?: number;
  /** Seeds the random starts. */
  seed?: number;
  /** On the relative KKT residuals of the final design. */
  tolerance?: number;
  /** Caps the steps of all starts together. */
  maxIterations?: number;
  /** Caps the whole call, in seconds. */
  timeLimit?: number;
  /** Called after each step. Returning `false` ends the search with the best design so far. */
  onProgress?: (progress: ControlProgress) => unknown;
}

export interface ControlProgress {
  /** The start being worked on, counted from 1. */
  start: number;
  phase: "stabilising" | "optimising" | "refining";
  /** The steps of all starts so far. */
  iterations: number;
  /** The best norm, or decay rate, that has been proved so far. */
  best: number | null;
}

/** ξ' = Aξ + By, u = Cξ + Dy. */
export interface Controller {
  A: number[][];
  B: number[][];
  C: number[][];
  D: number[][];
}

/** Plain data, in the plant's own units. Without a stabilising gain, K, P, `norm` and `decayRate` are `null`. */
export interface ControlResult {
  status: Status;
  /** What happened, and what to try. */
  message: string;
  /** K stabilises the plant, and its norm or decay rate is proved. */
  feasible: boolean;
  /** u = Ky. For a dynamic controller, [D, C; B, A] of `controller`. */
  K: number[][] | null;
  /** The bound on the norm that P proves; `null` when the objective is the decay rate. */
  norm: number | null;
  /** When it is the objective: the rate that P proves. Every mode decays faster than exp(−decayRate·time). */
  decayRate: number | null;
  /** The certificate, on the plant's states and then the controller's; `null` above 150 states. */
  P: number[][] | null;
  /** With an `order` above 0, and a stabilising gain. */
  controller?: Controller;
  /** The number of starts that were tried. */
  starts: number;
  /** The steps of all starts, and of each stage of the solver. */
  iterations: number;
  stages: Result["stages"];
}
