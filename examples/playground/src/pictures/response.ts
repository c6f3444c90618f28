import { Matrix } from "ml-matrix";
import type { Design } from "../types";
import { axis, BLUE, createPlot, GREY } from "../views/plot";
import { heading, isMatrix, isVector, type Picture } from "./picture";

const SAMPLES = 400;
const DEFAULT_DURATION = 20;
/** On a matrix of norm below 1, the rest of the series is below 1e-9. */
const TAYLOR_TERMS = 12;

/** By scaling and squaring. */
function exponential(A: Matrix): Matrix {
  const squarings = Math.min(60, Math.max(0, Math.ceil(Math.log2(A.norm()))));
  const scaled = Matrix.div(A, 2 ** squarings);
  let sum = Matrix.eye(A.rows);
  for (let k = TAYLOR_TERMS; k > 0; k--) sum = scaled.mmul(sum).div(k).add(Matrix.eye(A.rows));
  for (let k = 0; k < squarings; k++) sum = sum.mmul(sum);
  return sum;
}

/** z(t) = c·exp(At)·b, for the first column b of `input` and the first row c of `output`. */
export function impulseResponse(A: Matrix, input: Matrix, output: Matrix, interval: number): (number | null)[] {
  const advance = exponential(Matrix.mul(A, interval));
  const row = output.getRowVector(0);
  let state = input.getColumnVector(0);
  return Array.from({ length: SAMPLES + 1 }, () => {
    const z = row.dot(state);
    state = advance.mmul(state);
    return Math.abs(z) < 1e12 ? z : null;
  });
}

export const BEFORE_AND_AFTER = [{}, { stroke: GREY, width: 1.5, dash: [5, 4] }, { stroke: BLUE, width: 2.5 }];

/** Up to the `duration` in the data. */
export function sampleTimes({ duration }: Record<string, unknown>): number[] {
  const last = typeof duration === "number" && duration > 0 ? duration : DEFAULT_DURATION;
  return Array.from({ length: SAMPLES + 1 }, (_, k) => (k * last) / SAMPLES);
}

export const toMatrix = (value: unknown): Matrix | undefined =>
  isMatrix(value) ? new Matrix(value) : isVector(value) ? Matrix.columnVector(value) : undefined;

/** For a gain `K`, with the plant x' = Ax + B1·w + Bu, z = C1·x, y = Cx in the data. B1 and C1 default to B and C. */
export function responsePicture(
  parent: HTMLElement,
  data: Record<string, unknown>,
  start: Design,
): Picture | undefined {
  const [A, B, C, K] = [data.A, data.B, data.C, start.values.K].map(toMatrix);
  if (!A || !B || !C || !K || K.rows !== B.columns || K.columns !== C.rows) return undefined;
  const [B1, C1] = [toMatrix(data.B1) ?? B, toMatrix(data.C1) ?? C];
  if ([A.columns, B.rows, C.columns, B1.rows, C1.columns].some((size) => size !== A.rows)) return undefined;

  const times = sampleTimes(data);
  const respond = ({ values }: Design): (number | null)[] =>
    impulseResponse(
      B.mmul(toMatrix(values.K) as Matrix)
        .mmul(C)
        .add(A),
      B1,
      C1,
      times[1],
    );
  const atStart = respond(start);
  const plot = createPlot(parent, {
    series: BEFORE_AND_AFTER,
    axes: [axis({ label: "time" }), axis()],
  });
  return {
    heading: heading("The closed loop's impulse response", "dashed at the start"),
    show: (steps) => plot.setData([times, atStart, respond(steps[steps.length - 1])]),
    remove: () => plot.destroy(),
  };
}
