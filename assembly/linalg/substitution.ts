// The inner loop of the triangular solves and of Cholesky's method. It is `multiplyTile` followed by a forward
// substitution, fused so that the tile stays in registers, which saves an eighth of the time below order 100.
import { advance } from "./address";
import { STEP, TILE } from "./panel";
import { subtractProduct } from "./simd";
import { multiplyTile } from "./tile";

/** Finishes two lanes of a tile at x, whose four steps are x0 to x3, with the diagonal tile D. */
function solvePair(D: usize, x: usize, x0: v128, x1: v128, x2: v128, x3: v128): void {
  x0 = f64x2.mul(x0, v128.load64_splat(D));
  x1 = subtractProduct(x1, x0, v128.load64_splat(D, 8));
  x2 = subtractProduct(x2, x0, v128.load64_splat(D, 16));
  x3 = subtractProduct(x3, x0, v128.load64_splat(D, 24));
  x1 = f64x2.mul(x1, v128.load64_splat(D, 40));
  x2 = subtractProduct(x2, x1, v128.load64_splat(D, 48));
  x3 = subtractProduct(x3, x1, v128.load64_splat(D, 56));
  x2 = f64x2.mul(x2, v128.load64_splat(D, 80));
  x3 = subtractProduct(x3, x2, v128.load64_splat(D, 88));
  x3 = f64x2.mul(x3, v128.load64_splat(D, 120));
  v128.store(x, x0);
  v128.store(x, x1, 32);
  v128.store(x, x2, 64);
  v128.store(x, x3, 96);
}

function solveLane(D: usize, x: usize): void {
  const x0 = load<f64>(x) * load<f64>(D);
  const x1 = (load<f64>(x, 32) - x0 * load<f64>(D, 8)) * load<f64>(D, 40);
  const x2 = (load<f64>(x, 64) - x0 * load<f64>(D, 16) - x1 * load<f64>(D, 48)) * load<f64>(D, 80);
  const x3 = load<f64>(x, 96) - x0 * load<f64>(D, 24) - x1 * load<f64>(D, 56) - x2 * load<f64>(D, 88);
  store<f64>(x, x0);
  store<f64>(x, x1, 32);
  store<f64>(x, x2, 64);
  store<f64>(x, x3 * load<f64>(D, 120), 96);
}

/**
 * Solves for the four steps of `panel` after `depth` known ones. `triangle` is the matching panel of a packed
 * triangle, with reciprocals on its diagonal.
 */
export function substituteTile(depth: i32, triangle: usize, panel: usize): void {
  const D = advance(triangle, depth, STEP);
  const x = advance(panel, depth, STEP);
  if (ASC_FEATURE_SIMD) {
    let low0 = v128.load(x);
    let high0 = v128.load(x, 16);
    let low1 = v128.load(x, 32);
    let high1 = v128.load(x, 48);
    let low2 = v128.load(x, 64);
    let high2 = v128.load(x, 80);
    let low3 = v128.load(x, 96);
    let high3 = v128.load(x, 112);
    const gap = panel - triangle;
    if (depth > 0) {
      do {
        const low = v128.load(triangle + gap);
        const high = v128.load(triangle + gap, 16);
        let entry = v128.load64_splat(triangle);
        low0 = subtractProduct(low0, entry, low);
        high0 = subtractProduct(high0, entry, high);
        entry = v128.load64_splat(triangle, 8);
        low1 = subtractProduct(low1, entry, low);
        high1 = subtractProduct(high1, entry, high);
        entry = v128.load64_splat(triangle, 16);
        low2 = subtractProduct(low2, entry, low);
        high2 = subtractProduct(high2, entry, high);
        entry = v128.load64_splat(triangle, 24);
        low3 = subtractProduct(low3, entry, low);
        high3 = subtractProduct(high3, entry, high);
        triangle += STEP;
      } while (triangle !== D);
    }
    inline.always(solvePair(D, x, low0, low1, low2, low3));
    inline.always(solvePair(D, x + 16, high0, high1, high2, high3));
  } else {
    if (depth > 0) multiplyTile(TILE, TILE, depth, -1, triangle, panel, 1, x, STEP);
    for (let lane = x; lane < x + STEP; lane += 8) solveLane(D, lane);
  }
}
