import { advance } from "./address";
import { STEP, TILE } from "./panel";
import { subtractProduct } from "./simd";
import { multiplyTile } from "./tile";

/**
 * Forward substitution on the four steps at x, in each lane. D is a diagonal tile of a packed triangle, with
 * reciprocals on its diagonal.
 */
function solveTile(D: usize, x: usize): void {
  if (ASC_FEATURE_SIMD) {
    for (const end = x + STEP; x < end; x += 16) {
      const x0 = f64x2.mul(v128.load(x), v128.load64_splat(D));
      let x1 = subtractProduct(v128.load(x, 32), x0, v128.load64_splat(D, 8));
      let x2 = subtractProduct(v128.load(x, 64), x0, v128.load64_splat(D, 16));
      let x3 = subtractProduct(v128.load(x, 96), x0, v128.load64_splat(D, 24));
      x1 = f64x2.mul(x1, v128.load64_splat(D, 40));
      x2 = f64x2.mul(subtractProduct(x2, x1, v128.load64_splat(D, 48)), v128.load64_splat(D, 80));
      x3 = subtractProduct(subtractProduct(x3, x1, v128.load64_splat(D, 56)), x2, v128.load64_splat(D, 88));
      v128.store(x, x0);
      v128.store(x, x1, 32);
      v128.store(x, x2, 64);
      v128.store(x, f64x2.mul(x3, v128.load64_splat(D, 120)), 96);
    }
  } else {
    for (const end = x + STEP; x < end; x += 8) {
      const x0 = load<f64>(x) * load<f64>(D);
      const x1 = (load<f64>(x, 32) - x0 * load<f64>(D, 8)) * load<f64>(D, 40);
      const x2 = (load<f64>(x, 64) - x0 * load<f64>(D, 16) - x1 * load<f64>(D, 48)) * load<f64>(D, 80);
      const x3 = load<f64>(x, 96) - x0 * load<f64>(D, 24) - x1 * load<f64>(D, 56) - x2 * load<f64>(D, 88);
      store<f64>(x, x0);
      store<f64>(x, x1, 32);
      store<f64>(x, x2, 64);
      store<f64>(x, x3 * load<f64>(D, 120), 96);
    }
  }
}

/** Solves for the four steps of `panel` after `depth` known ones, with the matching panel of a packed triangle. */
export function substituteTile(depth: i32, triangle: usize, panel: usize): void {
  const unknowns = advance(panel, depth, STEP);
  if (depth > 0) inline.always(multiplyTile(TILE, TILE, depth, -1, triangle, panel, 1, unknowns, STEP));
  solveTile(advance(triangle, depth, STEP), unknowns);
}
