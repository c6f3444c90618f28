// Equalities as an objective: minimise ½‖h/sizes‖² within the other constraints, with f left out.
import { NONNEGATIVE } from "../../cones/nonnegative";
import { addProduct, addTransposedProduct, type SparseRows, type SparseSystem, toDense } from "../../core/sparse";
import { addScaled, dot } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { multiply } from "../../kernel/linalg";
import { type Estimate, zeroMultipliers } from "../../program/estimate";
import { equalitiesAt } from "../../program/feasibility";
import type { Program } from "../../program/program";
import type { NonlinearReduction } from "../reduction";
import { magnitudesOf, rowSizes } from "../scaling/sizes";

/** A row that is met to this share takes no part in a certificate. */
const MET = 1e-12;

/** The rows are measured at `at`. The way back gives the multipliers of the violation. */
export function asLeastSquares(kernel: Kernel, program: Program, at: Estimate): NonlinearReduction {
  const n = at.x.length;
  const lengths = at.units ?? magnitudesOf(at.x);
  const jacobian = (x: Float64Array): SparseRows => program.equalityJacobian(x, lengths);
  const sizes = rowSizes(jacobian(at.x), equalitiesAt(program, at.x), lengths).map((size) => size || 1);
  const scaled = (x: Float64Array): Float64Array => equalitiesAt(program, x).map((miss, j) => miss / sizes[j]);
  const multipliersAt = (x: Float64Array): Float64Array => scaled(x).map((miss, j) => miss / sizes[j]);
  const hessian: Program["hessian"] = (x, _, M, _lambda, out) => {
    const J = toDense(jacobian(x)).map((entry, k) => entry / sizes[Math.floor(k / n)]);
    multiply(kernel, n, n, sizes.length, J, J, out, true);
    const curvature = new Float64Array(n * n);
    program.hessian?.(x, 0, M, multipliersAt(x), curvature);
    addScaled(out, 1, curvature);
  };
  return {
    name: "least squares",
    program: {
      ...program,
      equalityBlocks: [],
      objective(x) {
        const misses = scaled(x);
        return dot(misses, misses) / 2;
      },
      gradient: (x, out) => addTransposedProduct(out.fill(0), jacobian(x), multipliersAt(x)),
      hessian: program.structure && hessian,
      structure: undefined,
    },
    apply: ({ x }) => ({ x }),
    invert({ x, units, multipliers }) {
      const equalities = scaled(x).map((miss, j) => (Math.abs(miss) > MET ? miss / sizes[j] : 0));
      return { x, units, multipliers: multipliers && { ...multipliers, equalities } };
    },
  };
}

/** The bounds, and Ax − b in the place of h. It calls no function of the program's. */
export function linearEqualitiesAlone(program: Program, { A, b }: SparseSystem): NonlinearReduction {
  const { lower, upper } = program;
  const starts = new Int32Array(lower.length + 1);
  return {
    name: "linear equalities",
    program: {
      lower,
      upper,
      linearEqualities: null,
      blocks: [],
      equalityBlocks: [{ cone: NONNEGATIVE, order: b.length, offset: 0, name: "", affine: true }],
      objective: () => 0,
      constraints() {},
      jacobian: () => ({ starts, positions: new Int32Array(0), values: new Float64Array(0) }),
      equalities(x, out) {
        out.set(b.map((side) => -side));
        addProduct(out, A, x);
      },
      equalityJacobian: () => A,
    },
    apply: ({ x }) => ({ x }),
    invert: ({ x, units, multipliers: own }) => ({
      x,
      units,
      multipliers: own && { ...zeroMultipliers(program), lower: own.lower, upper: own.upper, linear: own.equalities },
    }),
  };
}
