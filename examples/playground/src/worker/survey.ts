// Samples a model of two variables on a grid.
import { EigenvalueDecomposition } from "ml-matrix";
import type { Model } from "nlsdp";

/** The least and the most of each variable. */
export type Frame = [number, number][];

/** Row by row from the top, as in an image. */
export interface Survey {
  /** λ₁(G): at most 0 where the inequalities hold, and NaN outside a function's domain. */
  eigenvalue: number[];
  objective: number[];
}

/** The set's edge is sought this many lengths of the path away, on a grid of this size. */
const REACH = 3;
const SEARCH_GRID = 41;
const PADDING = 0.08;

function largestEigenvalue(constraints: ReturnType<Model["evaluate"]>["constraints"]): number {
  const largest = (entries: number[]): number => entries.reduce((a, b) => Math.max(a, b), -Number.MAX_VALUE);
  const ofEach = constraints.map(({ relation, value }) => {
    const entries = [value].flat(2);
    if (relation === "==") return -Number.MAX_VALUE;
    if (relation === "<=") return largest(entries);
    if (!entries.every(Number.isFinite)) return NaN;
    return largest(new EigenvalueDecomposition(value as number[][], { assumeSymmetric: true }).realEigenvalues);
  });
  return largest(ofEach);
}

function gridPoints([[left, right], [bottom, top]]: Frame, size: number): number[][] {
  return Array.from({ length: size * size }, (_, k) => [
    left + ((right - left) * (k % size)) / (size - 1),
    top - ((top - bottom) * Math.floor(k / size)) / (size - 1),
  ]);
}

export function survey(model: Model, frame: Frame, size: number): Survey {
  const samples = gridPoints(frame, size).map((x) => model.evaluate({ x }));
  return {
    eigenvalue: samples.map(({ objective, constraints }) =>
      Number.isNaN(objective) ? NaN : largestEigenvalue(constraints),
    ),
    objective: samples.map(({ objective }) => objective ?? 0),
  };
}

const around = (points: number[][]): Frame =>
  [0, 1].map((axis) => [Math.min(...points.map((x) => x[axis])), Math.max(...points.map((x) => x[axis]))]);

/** A frame that holds the path, and the feasible set too on each side where that ends nearby. */
export function chooseFrame(model: Model, path: number[][]): Frame {
  const tight = around(path);
  const lengths = tight.map(([low, high]) => Math.max(high - low, Math.abs(low), Math.abs(high)) || 1);
  const wide: Frame = tight.map(([low, high], axis) => [low - REACH * lengths[axis], high + REACH * lengths[axis]]);
  const { eigenvalue } = survey(model, wide, SEARCH_GRID);
  const found = around([...path, ...gridPoints(wide, SEARCH_GRID).filter((_, k) => eigenvalue[k] <= 0)]);
  return found.map(([low, high], axis) => {
    const cell = (wide[axis][1] - wide[axis][0]) / (SEARCH_GRID - 1);
    if (low < wide[axis][0] + cell / 2) low = tight[axis][0] - lengths[axis] / 2;
    if (high > wide[axis][1] - cell / 2) high = tight[axis][1] + lengths[axis] / 2;
    const padding = Math.max(PADDING * (high - low), cell);
    return [low - padding, high + padding];
  });
}
