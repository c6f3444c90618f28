// The factors of the active-set method. With H = L·Lᵀ and the active normals N, L⁻¹N = Q·[R; 0], and J = QᵀL⁻¹.
// Plane rotations keep them so as constraints come and go.
import { clear, copy, Doubles, Ints } from "../arrays";
import { newDoubles, newInts, newRecord } from "../layout";
import { cholesky, trsm } from "../linalg";
import { copyRow, Rows } from "../linalg/rows";
import { LARGEST_ACTIVE_SET } from "./settings";

@unmanaged
export class ActiveSet {
  n: i32;
  count: i32;
  /** The active constraints, and their multipliers. */
  row: Ints;
  multiplier: Doubles;
  J: Doubles;
  /** Column by column. */
  R: Doubles;
  /** The normal of the constraint that is coming in, J times it, and R⁻¹ times the top of that. */
  normal: Doubles;
  projection: Doubles;
  rates: Doubles;
}

export function layOutActiveSet(variables: i32): ActiveSet {
  const set = newRecord<ActiveSet>();
  const n = variables <= LARGEST_ACTIVE_SET ? variables : 0;
  set.n = n;
  set.row = newInts(n);
  set.multiplier = newDoubles(n);
  set.J = newDoubles(n, n);
  set.R = newDoubles(n, n);
  set.normal = newDoubles(n);
  set.projection = newDoubles(n);
  set.rates = newDoubles(n);
  return set;
}

/** Empties the set. False unless H is positive definite. */
export function resetActiveSet(set: ActiveSet, H: Rows): bool {
  const n = set.n;
  const L = set.R;
  set.count = 0;
  for (let i = 0; i < n; i++) copyRow(H, i, L.from(i * n));
  if (!cholesky(n, L.ptr, n)) return false;
  clear(n * n, set.J);
  for (let i = 0; i < n; i++) set.J[i * n + i] = 1;
  trsm(false, false, n, n, L.ptr, n, set.J.ptr, n);
  return true;
}

function rotate(count: i32, stride: i32, cosine: f64, sine: f64, a: Doubles, b: Doubles): void {
  for (let i = 0; i < count * stride; i += stride) {
    const first = a[i];
    a[i] = cosine * first + sine * b[i];
    b[i] = cosine * b[i] - sine * first;
  }
}

/** Rotates entry k + 1 of `column` into entry k; and likewise rows k and k + 1 of J, and of the `later` columns after it. */
function eliminate(set: ActiveSet, column: Doubles, k: i32, later: i32): void {
  const n = set.n;
  if (column[k + 1] === 0) return;
  const length = sqrt(column[k] * column[k] + column[k + 1] * column[k + 1]);
  const cosine = column[k] / length;
  const sine = column[k + 1] / length;
  rotate(later + 1, n, cosine, sine, column.from(k), column.from(k + 1));
  rotate(n, 1, cosine, sine, set.J.from(k * n), set.J.from((k + 1) * n));
}

/** Adds the constraint whose projection is in the set. */
export function addActive(set: ActiveSet, row: i32, multiplier: f64): void {
  const last = set.count++;
  for (let k = set.n - 2; k >= last; k--) eliminate(set, set.projection, k, 0);
  copy(last + 1, set.projection, set.R.from(last * set.n));
  set.row[last] = row;
  set.multiplier[last] = multiplier;
}

export function dropActive(set: ActiveSet, position: i32): void {
  const n = set.n;
  const count = --set.count;
  for (let j = position; j < count; j++) {
    set.row[j] = set.row[j + 1];
    set.multiplier[j] = set.multiplier[j + 1];
    copy(j + 2, set.R.from((j + 1) * n), set.R.from(j * n));
  }
  for (let j = position; j < count; j++) eliminate(set, set.R.from(j * n), j, count - 1 - j);
}
