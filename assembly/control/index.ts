// Linear systems. Matrices are row-major and packed, and a complex vector alternates real and imaginary parts.
export { balance } from "./balance";
export { hessenberg } from "./hessenberg";
export { triangularLyapunov } from "./lyapunov";
export { poleVectors } from "./resolvent";
export { gainWorkspace, largestGain, loadResponse, singularVectors } from "./response";
export { realSchur } from "./schur";
