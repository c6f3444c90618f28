// Dense linear algebra on row-major matrices. Pointers are byte addresses, aligned to 8; `ld*` count elements.
// A routine on a lower triangle ignores the strict upper triangle of its input, and may overwrite that of its output.
export { extendBasis } from "./basis";
export { cholesky, choleskyDropping, choleskySolve } from "./cholesky";
export { eigenWorkspace, symmetricEigen } from "./eigen";
export { choleskyInverse } from "./inverse";
export { lu, luSolve } from "./lu";
export { gemv, solveLower, solveLowerTransposed } from "./matrix-vector";
export { gemm, gemmLower, syrk } from "./product";
export { mirrorLower, transpose } from "./transpose";
export { trmm, trsm } from "./triangular";
export { axpy, dot, maxAbs, scale } from "./vector";
