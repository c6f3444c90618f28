// The barrier function φ(x) = cᵀx − log det S(x) of a linear SDP, with S(x) = S₀ − Σ xᵢGᵢ, and what both of its
// routines need: the cone, the linear map, and the Newton matrix.
import { Doubles, Ints } from "../arrays";
import { Cone, layOutCone, loadCone } from "../cone/cone";
import { lanczosVectors } from "../cone/lanczos";
import { LinearMap, layOutLinearMap } from "../cone/linear-map";
import { loadLinearMap } from "../cone/load-map";
import { layOutSchur, Schur } from "../cone/schur";
import { planSchur } from "../cone/schur-plan";
import { beginLayout, newDoubles, newRecord } from "../layout";
import { choleskyDropping } from "../linalg";

/** A pivot below this share of its diagonal entry is rounding noise, and its variable stays where it is. */
const PIVOT_FLOOR: f64 = 1e-15;

@unmanaged
export class Barrier {
  cone: Cone;
  map: LinearMap;
  schur: Schur;
  /** The Newton matrix, and then its factor. */
  B: Doubles;
  floors: Doubles;
  dx: Doubles;
  lanczos: Doubles;
  // Flat arrays.
  S: Doubles;
  factorS: Doubles;
  factorZ: Doubles;
  inverse: Doubles;
  /** S − S(x), while the two differ. */
  shift: Doubles;
  dS: Doubles;
  dZ: Doubles;
  target: Doubles;
  work: Doubles;
}

export function layOutBarrier(
  header: usize,
  variables: i32,
  entries: i32,
  blockCount: i32,
  length: i32,
  rows: i32,
  maxOrder: i32,
): Barrier {
  beginLayout(header);
  const barrier = newRecord<Barrier>();
  barrier.cone = layOutCone(blockCount, length, rows, maxOrder);
  barrier.map = layOutLinearMap(barrier.cone, variables, entries);
  barrier.schur = layOutSchur(barrier.map);
  barrier.B = newDoubles(variables, variables);
  barrier.floors = newDoubles(variables);
  barrier.dx = newDoubles(variables);
  barrier.lanczos = newDoubles(lanczosVectors(maxOrder), maxOrder);
  barrier.S = newDoubles(length);
  barrier.factorS = newDoubles(length);
  barrier.factorZ = newDoubles(length);
  barrier.inverse = newDoubles(length);
  barrier.shift = newDoubles(length);
  barrier.dS = newDoubles(length);
  barrier.dZ = newDoubles(length);
  barrier.target = newDoubles(length);
  barrier.work = newDoubles(length);
  return barrier;
}

export function loadBarrier(barrier: Barrier, orders: Ints, starts: Ints, positions: Ints, values: Doubles): void {
  loadCone(barrier.cone, orders);
  loadLinearMap(barrier.map, starts, positions, values);
  planSchur(barrier.map);
}

/** Factorises the leading n×n part of the Newton matrix. */
export function factorNewtonMatrix(barrier: Barrier, n: i32): void {
  const stride = barrier.map.variables;
  for (let i = 0; i < n; i++) barrier.floors[i] = PIVOT_FLOOR * barrier.B[i * (stride + 1)];
  choleskyDropping(n, barrier.B.ptr, stride, barrier.floors.ptr);
}
