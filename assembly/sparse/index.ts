// The sparse L·D·Lᵀ, for the host. The KKT solvers import its parts themselves.
import { beginLayout } from "../layout";
import { Analysis, layOutAnalysis } from "./analysis";
import { Ldl, layOutLdl } from "./ldl";

export { analyse } from "./analysis";
export { factorLdl } from "./factor";
export { loadLdl, solveLdl } from "./ldl";

export function beginAnalysis(header: usize, n: i32, entries: i32): Analysis {
  beginLayout(header);
  return layOutAnalysis(n, entries);
}

export function beginLdl(header: usize, analysis: Analysis): Ldl {
  beginLayout(header);
  return layOutLdl(analysis);
}
