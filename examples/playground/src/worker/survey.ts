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
  /** The residual of each equality. */
  equalities: number[][];
}

/** The set's edge is sought this many lengths of the path away, on a grid of this size. */
const REACH = 3;
const SEARCH_GRID = 41;
const PADDING = 0.08;
/** An iterate this many times farther out than the start and the end is left outside the frame. */
const EXCURSION = 20;
/** More equalities than unknowns add nothing to the picture. */
const MOST_EQUALITIES = 2;

type Constraint = ReturnType<Model["evaluate"]>["constraints"][number];

function eigenvaluesOf({ relation, value }: Constraint): number[] {
  const entries = [value].flat(2);
  if (relation !== "<<") return relation === "<=" ? entries : [];
  if (!entries.every(Number.isFinite)) return [NaN];
  return new EigenvalueDecomposition(value as number[][], { assumeSymmetric: true }).realEigenvalues;
}

/** Without inequalities, −1 stands for "inside". */
function largestEigenvalue(constraints: Constraint[]): number {
  const largest = constraints.flatMap(eigenvaluesOf).reduce((a, b) => Math.max(a, b), -Infinity);
  return largest === -Infinity ? -1 : largest;
}

const residualsOf = (constraints: Constraint[]): number[] =>
  constraints.flatMap(({ relation, value }) => (relation === "==" ? [value].flat(2) : [])).slice(0, MOST_EQUALITIES);

function gridPoints([[left, right], [bottom, top]]: Frame, size: number): number[][] {
  return Array.from({ length: size * size }, (_, k) => [
    left + ((right - left) * (k % size)) / (size - 1),
    top - ((top - bottom) * Math.floor(k / size)) / (size - 1),
  ]);
}

export function survey(model: Model, frame: Frame, size: number): Survey {
  const samples = gridPoints(frame, size).map((x) => model.evaluate({ x }));
  const residuals = samples.map(({ constraints }) => residualsOf(constraints));
  return {
    equalities: residuals[0].map((_, i) => residuals.map((atPoint) => atPoint[i])),
    eigenvalue: samples.map(({ objective, constraints }) =>
      Number.isNaN(objective) ? NaN : largestEigenvalue(constraints),
    ),
    objective: samples.map(({ objective }) => objective ?? 0),
  };
}

const around = (points: number[][]): Frame =>
  [0, 1].map((axis) => [Math.min(...points.map((x) => x[axis])), Math.max(...points.map((x) => x[axis]))]);

/** An interior-point method may swing far out, and a frame round that would show nothing of the set. */
function withoutExcursions(path: number[][]): number[][] {
  const reach = around([path[0], path[path.length - 1]]).map(
    (ends) => EXCURSION * Math.max(...ends.map(Math.abs)) || Infinity,
  );
  return path.filter((x) => x.every((entry, axis) => Math.abs(entry) <= reach[axis]));
}

/** A frame that holds the path, and the feasible set too on each side where that ends nearby. */
export function chooseFrame(model: Model, wholePath: number[][]): Frame {
  const path = withoutExcursions(wholePath);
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
