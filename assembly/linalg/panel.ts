// A panel is four rows (or columns) of a matrix, its lanes, interleaved: entry p of lane l is double 4p + l.
// The inner loops read panels straight through, whatever the strides of the matrix were.
import { advance } from "./address";

/** The side of a tile, and the lanes of a panel. */
export const TILE = 4;
/** The bytes of one step along a panel. */
export const STEP: usize = 32;
/** The longest panel, and the most lanes packed at once: a square of this side stays in the second-level cache. */
export const BLOCK = 256;
/** The lanes of the operand that is packed a little at a time, to stay near the first-level cache. */
export const STRIP = 16;

/** Scratch that every routine shares. None keeps anything here while it calls another. */
export const blockBuffer = memory.data(8 * BLOCK * BLOCK, 64);
export const stripBuffer = memory.data(8 * STRIP * BLOCK, 64);

/** Packs `depth` entries of up to four lanes. A missing lane repeats the last, so nothing outside the matrix is read. */
export function pack(lanes: i32, depth: i32, source: usize, lane: usize, step: usize, panel: usize): void {
  const end = advance(panel, depth, STEP);
  if (ASC_FEATURE_SIMD) {
    if (lane === 8 && lanes >= TILE) {
      for (; panel < end; panel += STEP, source += step) {
        v128.store(panel, v128.load(source));
        v128.store(panel, v128.load(source, 16), 16);
      }
      return;
    }
  }
  const lane1 = lanes > 1 ? lane : 0;
  const lane2 = lanes > 2 ? lane1 + lane : lane1;
  const lane3 = lanes > 3 ? lane2 + lane : lane2;
  for (; panel < end; panel += STEP, source += step) {
    if (ASC_FEATURE_SIMD) {
      v128.store(panel, v128.load64_lane(source + lane1, v128.load64_zero(source), 1));
      v128.store(panel, v128.load64_lane(source + lane3, v128.load64_zero(source + lane2), 1), 16);
    } else {
      store<f64>(panel, load<f64>(source));
      store<f64>(panel, load<f64>(source + lane1), 8);
      store<f64>(panel, load<f64>(source + lane2), 16);
      store<f64>(panel, load<f64>(source + lane3), 24);
    }
  }
}

/** The inverse of `pack`. */
export function unpack(lanes: i32, depth: i32, target: usize, lane: usize, step: usize, panel: usize): void {
  const end = advance(panel, depth, STEP);
  if (ASC_FEATURE_SIMD) {
    if (lane === 8 && lanes >= TILE) {
      for (; panel < end; panel += STEP, target += step) {
        v128.store(target, v128.load(panel));
        v128.store(target, v128.load(panel, 16), 16);
      }
      return;
    }
  }
  const lane1 = lanes > 1 ? lane : 0;
  const lane2 = lanes > 2 ? lane1 + lane : lane1;
  const lane3 = lanes > 3 ? lane2 + lane : lane2;
  for (; panel < end; panel += STEP, target += step) {
    // Backwards, so that the last real lane overwrites the missing ones.
    store<f64>(target + lane3, load<f64>(panel, 24));
    store<f64>(target + lane2, load<f64>(panel, 16));
    store<f64>(target + lane1, load<f64>(panel, 8));
    store<f64>(target, load<f64>(panel));
  }
}

/** Packs any number of lanes into consecutive panels. */
export function packPanels(lanes: i32, depth: i32, source: usize, lane: usize, step: usize, panels: usize): void {
  for (; lanes > 0; lanes -= TILE, source += lane * TILE, panels = advance(panels, depth, STEP)) {
    pack(lanes, depth, source, lane, step, panels);
  }
}

/** The panel of a packed triangle that holds rows i to i + 3, up to the end of their diagonal tile. */
export function trianglePanel(i: i32): usize {
  return blockBuffer + <usize>(4 * i * (i + TILE));
}

/** Packs a lower triangle of order at most `BLOCK`. Above the diagonal, the diagonal tiles hold anything. */
export function packTriangle(n: i32, T: usize, row: usize, column: usize): void {
  for (let i = 0; i < n; i += TILE, T += row * TILE) pack(n - i, min(i + TILE, n), T, row, column, trianglePanel(i));
}

/** n, rounded up to a multiple of `TILE`. */
export function wholeTiles(n: i32): i32 {
  return (n + TILE - 1) & -TILE;
}

/** Where a recursion cuts an order above `BLOCK`: near the middle, between tiles. */
export function firstHalf(n: i32): i32 {
  return wholeTiles(n >> 1);
}
