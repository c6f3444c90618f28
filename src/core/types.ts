/** An array or a typed array. */
export type Vector = ArrayLike<number>;
/** A list of rows. */
export type Matrix = ArrayLike<Vector>;
/** A constraint's value: g ≤ 0; every entry ≤ 0; or symmetric and ⪯ 0. */
export type Value = number | Vector | Matrix;
/** A {@link Value} in plain arrays. */
export type PlainValue = number | number[] | number[][];

export type Backend = "wasm-simd" | "js";

export type Status =
  "optimal" | "almost-optimal" | "infeasible" | "unbounded" | "iteration-limit" | "time-limit" | "stopped" | "stalled";

/** The method that takes a step. */
export type Stage = "interior-point" | "feasibility" | "bilinear" | "path-following" | "peaks" | "algorithm-a";

/** One run of a method, and how its point was judged. */
export interface Attempt {
  name: string;
  status: Status;
  iterations: number;
}

export interface Residuals {
  stationarity: number | null;
  /** max(0, λ₁(G)), in the problem's own units. Bounds and equalities count too. */
  violation: number;
  complementarity: number | null;
}

/** Plain data: it survives JSON and postMessage. `null` stands for what was never computed. */
export interface Result {
  status: Status;
  /** What happened, and what to try. */
  message: string;
  /** Every inequality holds, and every equality to the tolerance. */
  feasible: boolean;
  x: number[];
  objective: number | null;
  /** One per constraint, in its shape. */
  multipliers: PlainValue[];
  /** One per entry of `equalities`, in its shape. */
  equalityMultipliers?: PlainValue[];
  /** One per row of `linearEqualities`. */
  linearEqualityMultipliers?: number[];
  /** One per variable and side, when there are bounds; zero for an infinite bound. */
  boundMultipliers?: { lower: number[]; upper: number[] };
  residuals: Residuals;
  iterations: number;
  /** The iterations of each stage that ran. They add up to `iterations`. */
  stages: Partial<Record<Stage, number>>;
  /** What ran, in order: the first attempt, and each recovery after it. */
  attempts?: Attempt[];
  /** Of a model: whether the rules of curvature prove it convex, so that its minimum is global. */
  convex?: boolean;
  backend: Backend;
  /** With `unbounded` from an SDP: a feasible direction along which the objective falls for ever. */
  ray?: number[];
  /** The six DIMACS errors, for a problem solved as one SDP. */
  dimacs?: number[];
  /** The last quasi-Newton Hessian of the Lagrangian, for a warm start. */
  hessian?: number[][];
  /** With `starts`: the distinct local minima that were met, best first. */
  localMinima?: { x: number[]; objective: number; count: number }[];
}

/** What `onIteration` is told after each step. The arrays are the callback's to keep. */
export interface IterationInfo {
  iteration: number;
  phase: "feasibility" | "optimality";
  stage: Stage;
  x: number[];
  /** `null` until a feasible point is known. */
  objective: number | null;
  /** λ₁(G(x)) over all inequalities, negative inside the set; `null` if there are none. */
  largestEigenvalue: number | null;
  /** The relative stationarity residual, where the stage knows it. */
  stationarity: number | null;
  /** The first direction, and the corrected one. */
  d0: number[];
  d: number[];
  step: number;
}
