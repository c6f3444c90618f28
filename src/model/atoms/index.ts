// The functions that the rules of curvature know. Each file holds the constructors of a family, which take real nodes
// and work out constants at once, and an `Atom` for each operation.
import { prod, unary } from "../graph/arithmetic";
import { type Node, type Op, uniformValue } from "../graph/node";
import type { Atom } from "./atom";
import { EIG, eigenvalueAtom, lambdaMax, lambdaMin } from "./eigenvalues";
import { SIGMOID, SQRT } from "./elementary";
import { COLUMN_MAX_ABS, columnExtremes, columnMaxAbs, extremeAtom } from "./extremes";
import { DET_ROOTN, detRootn, GEOMEAN, geomean } from "./geomean";
import { HERMITIAN_DET, hermitianDet } from "./hermitian-det";
import { NUCLEAR_NORM, nuclearNorm, SPECTRAL_NORM, twoNorm } from "./matrix-norms";
import { ABS, ROW_NORMS } from "./norms";
import { MATRIX_FRAC, matrixFrac, QUAD_OVER_LIN } from "./quadratics";
import { PLUS } from "./signs";
import { systemNorm, systemNormAtom } from "./system-norms";

export { eig, lambdaMax, lambdaMin } from "./eigenvalues";
export { columnExtremes } from "./extremes";
export { detRootn, geomean } from "./geomean";
export { hermitianDet } from "./hermitian-det";
export { nuclearNorm, twoNorm } from "./matrix-norms";
export { columnNorms, hypot } from "./norms";
export { matrixFrac, quadForm, traceInv } from "./quadratics";
export { systemNorm } from "./system-norms";

/** By operation. Powers are described by `powerAtom`. */
export const ATOMS: Partial<Record<Op, Atom>> = {
  abs: ABS,
  max: /* @__PURE__ */ extremeAtom("max", true),
  min: /* @__PURE__ */ extremeAtom("min", true),
  column_max: /* @__PURE__ */ extremeAtom("max", false),
  column_min: /* @__PURE__ */ extremeAtom("min", false),
  column_max_abs: COLUMN_MAX_ABS,
  row_norms: ROW_NORMS,
  norm_spectral: SPECTRAL_NORM,
  norm_nuc: NUCLEAR_NORM,
  eig: EIG,
  lambda_max: /* @__PURE__ */ eigenvalueAtom("max"),
  lambda_min: /* @__PURE__ */ eigenvalueAtom("min"),
  geomean: GEOMEAN,
  det_rootn: DET_ROOTN,
  det_hermitian: HERMITIAN_DET,
  matrix_frac: MATRIX_FRAC,
  quad_over_lin: QUAD_OVER_LIN,
  exp: { curvature: "convex", monotonicity: ["increasing"], isEntrywise: true, sign: () => PLUS },
  log: { curvature: "concave", monotonicity: ["increasing"], isEntrywise: true, hasDomain: true },
  sqrt: SQRT,
  root: SQRT,
  atan: SIGMOID,
  tanh: SIGMOID,
  logdet: { symmetricArgument: 0, curvature: "concave", monotonicity: ["diagonal"], hasDomain: true },
  /** log Σ exp(uₖ), as a function of the uₖ. */
  log_sum_exp: { curvature: "convex", monotonicity: ["increasing"] },
  /** a·log(a/b), entry by entry. */
  rel_entr: { curvature: "convex", monotonicity: ["none", "decreasing"], isEntrywise: true },
  hinfnorm: /* @__PURE__ */ systemNormAtom("hinf"),
  h2norm: /* @__PURE__ */ systemNormAtom("h2"),
};

/** The operations that version 2 of the stored form adds, each with its checked constructor. */
export const OPERATIONS: Partial<Record<Op, (...args: Node[]) => Node>> = {
  tan: (a) => unary("tan", a),
  atan: (a) => unary("atan", a),
  tanh: (a) => unary("tanh", a),
  prod,
  column_max: (a) => columnExtremes("max", a),
  column_min: (a) => columnExtremes("min", a),
  column_max_abs: columnMaxAbs,
  norm_spectral: twoNorm,
  norm_nuc: nuclearNorm,
  lambda_max: lambdaMax,
  lambda_min: lambdaMin,
  geomean,
  det_rootn: detRootn,
  det_hermitian: hermitianDet,
  matrix_frac: matrixFrac,
  hinfnorm: (A, B, C, D, time) => systemNorm("hinfnorm", A, B, C, D, uniformValue(time) === 1),
  h2norm: (A, B, C, D, time) => systemNorm("h2norm", A, B, C, D, uniformValue(time) === 1),
};

/** Whether it is a function of variables that is refused on the wrong side of its curvature. */
export const isNonsmooth = ({ op, degree }: Node): boolean => degree > 0 && ATOMS[op]?.refusal !== undefined;
