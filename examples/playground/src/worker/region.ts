// Paints the feasible set of a model of two variables, in bands of the objective.
import { parseModel } from "nlsdp";
import { parseData } from "../data";
import type { Source } from "../types";
import { chooseFrame, type Frame, survey } from "./survey";

export interface Region {
  frame: Frame;
  image: ImageBitmap;
}

/** The model is evaluated on the grid, and the pixels are interpolated. */
const GRID = 111;
const PIXELS = 900;
const BANDS = 9;
const BLUE = [59, 130, 246];
const [DARKEST, PALEST] = [0.55, 0.08];
const EDGE_PIXELS = 2.2;

/** Bilinear interpolation, from the grid to the pixels. */
function enlarge(field: number[]): Float64Array {
  const pixels = new Float64Array(PIXELS * PIXELS);
  const scale = (GRID - 1) / PIXELS;
  for (let k = 0; k < pixels.length; k++) {
    const across = ((k % PIXELS) + 0.5) * scale;
    const down = (Math.floor(k / PIXELS) + 0.5) * scale;
    const corner = Math.floor(down) * GRID + Math.floor(across);
    const s = across % 1;
    const upper = field[corner] * (1 - s) + field[corner + 1] * s;
    const lower = field[corner + GRID] * (1 - s) + field[corner + GRID + 1] * s;
    pixels[k] = upper + (lower - upper) * (down % 1);
  }
  return pixels;
}

/** The objective's values that part the feasible set into bands of equal area. */
function bandLimits(feasible: number[]): number[] {
  const sorted = Float64Array.from(feasible).sort();
  return Array.from({ length: BANDS - 1 }, (_, band) => sorted[Math.floor(((band + 1) * sorted.length) / BANDS)]);
}

/** How much of pixel k is covered by a line along the zeros of `field`. */
function zeroLine(field: Float64Array, k: number, halfWidth: number): number {
  const across = field[k % PIXELS > 0 ? k - 1 : k + 1] - field[k];
  const down = field[k >= PIXELS ? k - PIXELS : k + PIXELS] - field[k];
  const distance = Math.abs(field[k]) / Math.sqrt(across * across + down * down);
  return distance < halfWidth ? Math.min(1, halfWidth - distance) : 0;
}

export async function paintRegion({ source, path }: { source: Source; path: number[][] }): Promise<Region> {
  const model = parseModel(source.text, parseData(source.data));
  const frame = chooseFrame(model, path);
  const samples = survey(model, frame, GRID);
  const limits = bandLimits(samples.objective.filter((_, k) => samples.eigenvalue[k] <= 0));
  const [eigenvalue, objective, ...equalities] = [samples.eigenvalue, samples.objective, ...samples.equalities].map(
    enlarge,
  );
  const image = new ImageData(PIXELS, PIXELS);
  for (let k = 0; k < eigenvalue.length; k++) {
    let opacity = zeroLine(eigenvalue, k, EDGE_PIXELS);
    if (eigenvalue[k] <= 0) {
      let band = 0;
      while (objective[k] > limits[band]) band++;
      opacity = Math.max(opacity, DARKEST + ((PALEST - DARKEST) * band) / (BANDS - 1));
      for (const residual of equalities) opacity = Math.max(opacity, zeroLine(residual, k, 2 * EDGE_PIXELS));
    }
    for (let channel = 0; channel < 3; channel++) image.data[4 * k + channel] = BLUE[channel];
    image.data[4 * k + 3] = 255 * opacity;
  }
  return { frame, image: await createImageBitmap(image) };
}
