import type { Matrix, PlainValue, Value, Vector } from "../core/types";

/** A function of x, with its derivatives if they are known. */
export type Constraint =
  | ((x: Float64Array) => Value)
  | {
      value(x: Float64Array): Value;
      /** Entry i is ∂value/∂xᵢ, in the shape of the value. */
      partials?(x: Float64Array): ArrayLike<Value>;
    };

/** Minimise `objective` subject to the rest. Each callback gets an array of its own, which it may keep. */
export interface Problem {
  /** The start. It need not be feasible. */
  x0: Vector;
  /** Called only at points that satisfy every inequality and bound, like `gradient`. */
  objective(x: Float64Array): number;
  gradient?(x: Float64Array): Vector;
  /** Each ⪯ 0. */
  constraints?: readonly Constraint[];
  /** Each h(x) = 0; a number or a vector. */
  equalities?: readonly Constraint[];
  /** Ax = b. */
  linearEqualities?: { A: Matrix; b: Vector };
  /** ±Infinity for no bound. */
  lower?: Vector;
  upper?: Vector;
  /** The Hessian of f + Σ⟨M, G⟩ + λᵀh. It may be indefinite. */
  hessian?(x: Float64Array, multipliers: PlainValue[], equalityMultipliers: PlainValue[]): Matrix;
}
