import { inverse, Matrix } from "ml-matrix";
import { element } from "../dom";
import type { Design } from "../types";
import { axis, createPlot } from "../views/plot";
import { heading, type Picture } from "./picture";
import { BEFORE_AND_AFTER, impulseResponse, sampleTimes, toMatrix } from "./response";

/** The frequencies reach from a tenth of 1/duration, over this many decades. */
const [DECADES, POINTS] = [4, 160];

/** C(iωI − A)⁻¹B = −C(A + iωI)(A² + ω²I)⁻¹B */
function plantResponse(A: Matrix, B: Matrix, C: Matrix, omega: number): [re: number, im: number] {
  const x = inverse(A.mmul(A).add(Matrix.eye(A.rows, A.rows, omega * omega)), true).mmul(B);
  return [-C.mmul(A).mmul(x).get(0, 0), -omega * C.mmul(x).get(0, 0)];
}

/** For the gains kp, ki and kd, with a plant (A, B, C) of one input and one output and the filter's pole N in the data. */
export function pidPicture(parent: HTMLElement, data: Record<string, unknown>, start: Design): Picture | undefined {
  const [A, B, C] = [data.A, data.B, data.C].map(toMatrix);
  const { N } = data;
  const gainsOf = ({ values }: Design): number[] => [values.kp, values.ki, values.kd] as number[];
  if (!A || !B || !C || typeof N !== "number" || !gainsOf(start).every(Number.isFinite)) return undefined;
  const n = A.rows;
  if (A.columns !== n || B.rows !== n || B.columns !== 1 || C.rows !== 1 || C.columns !== n) return undefined;

  // The states are the plant's, the integral, the filter's and last the reference, which stays at 1.
  const unit = (k: number): Matrix => Matrix.eye(n + 3).getRowVector(k);
  const states = Matrix.eye(n, n + 3);
  const [times, y] = [sampleTimes(data), C.mmul(states)];
  const error = unit(n + 2).sub(y);
  const rate = Matrix.sub(error, unit(n + 1)).mul(N);
  function stepResponse([kp, ki, kd]: number[], A: Matrix, B: Matrix): (number | null)[] {
    const u = Matrix.mul(error, kp).add(unit(n).mul(ki)).add(Matrix.mul(rate, kd));
    const loop = Matrix.zeros(n + 3, n + 3).setSubMatrix(A.mmul(states).add(B.mmul(u)), 0, 0);
    return impulseResponse(loop.setRow(n, error).setRow(n + 1, rate), unit(n + 2).transpose(), y, times[1]);
  }

  const omegas = Array.from(
    { length: POINTS + 1 },
    (_, k) => 10 ** ((DECADES * k) / POINTS - 1) / times[times.length - 1],
  );
  const plant = omegas.map((omega) => plantResponse(A, B, C, omega));
  /** |1/(1 + plant·PID)|, in decibels. */
  const sensitivity = ([kp, ki, kd]: number[]): number[] =>
    omegas.map((omega, k) => {
      const filtered = (kd * N * omega) / (N * N + omega * omega);
      const [re, im, [a, b]] = [kp + filtered * omega, filtered * N - ki / omega, plant[k]];
      return -20 * Math.log10(Math.hypot(1 + a * re - b * im, a * im + b * re));
    });

  const halves = [element("div"), element("div")];
  const pair = element("div", ...halves);
  pair.className = "pair";
  parent.append(pair);
  const overTime = createPlot(halves[0], {
    series: BEFORE_AND_AFTER,
    axes: [axis({ label: "time" }), axis({ label: "output" })],
  });
  const decades = (_: unknown, ticks: number[]): string[] =>
    ticks.map((tick) => (/^[0.]*10*$/.test(`${tick}`) ? `${tick}` : ""));
  const overFrequency = createPlot(halves[1], {
    series: BEFORE_AND_AFTER,
    scales: { x: { distr: 3, range: [omegas[0], omegas[POINTS]] } },
    axes: [axis({ label: "frequency", values: decades }), axis({ label: "error's gain, dB" })],
  });
  const before = [stepResponse(gainsOf(start), A, B), sensitivity(gainsOf(start))];
  return {
    heading: heading("Step response, and gain over frequency", "dashed at the start"),
    show(steps) {
      const gains = gainsOf(steps[steps.length - 1]);
      overTime.setData([times, before[0], stepResponse(gains, A, B)]);
      overFrequency.setData([omegas, before[1], sensitivity(gains)]);
    },
    remove() {
      overTime.destroy();
      overFrequency.destroy();
      pair.remove();
    },
  };
}
