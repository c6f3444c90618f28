// The host's calls for Newton systems whose values change on a fixed pattern.
import { copy, Doubles, Ints } from "../arrays";
import { Cone } from "../cone/cone";
import { LinearMap, layOutLinearMap } from "../cone/linear-map";
import { loadLinearMap } from "../cone/load-map";
import { planSchur } from "../cone/schur-plan";
import { claimLayout, openLayout } from "../layout";
import { factorKkt } from "./kkt";
import { Kkt } from "./solvers";

export { renewLinearMap } from "../cone/load-map";
export { analyseKkt, assembleKkt, solveKkt } from "./kkt";

export function newRenewableMap(cone: Cone, n: i32, starts: Ints, positions: Ints, values: Doubles): LinearMap {
  openLayout();
  const map = layOutLinearMap(cone, n, starts[n], true);
  claimLayout();
  loadLinearMap(map, starts, positions, values);
  planSchur(map);
  return map;
}

export function factorShiftedKkt(kkt: Kkt, shifts: Doubles): bool {
  copy(kkt.system.n, shifts, kkt.system.shifts);
  return factorKkt(kkt);
}
