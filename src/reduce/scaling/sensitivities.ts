import { AxisDifferences } from "../../program/differences";
import type { AffineSpace } from "../local/affine-space";
import { Equalities } from "../local/equalities";
import type { Iterate } from "../local/iterate";
import { PROBE } from "../local/settings";

/** How one function changes along one axis: by slope·ℓ + quadratic·ℓ² over a distance ℓ. Both are magnitudes. */
export interface Sensitivity {
  /** An entry of G's lower triangle, or {@link OBJECTIVE}. */
  position: number;
  slope: number;
  quadratic: number;
  /** Whether it rises along the axis. */
  rises: boolean;
}

export const OBJECTIVE = -1;

/** Samples G along the axes, and f where that is feasible. It needs no derivatives, and gives them their step sizes. */
export class AxisProbe {
  private readonly differences: AxisDifferences;
  private readonly axis: Float64Array;
  private space: AffineSpace | undefined;

  constructor(private readonly iterate: Iterate) {
    const { stacked } = iterate;
    const { n, program, layout } = stacked;
    this.differences = new AxisDifferences((x, G) => stacked.constraints(x, G), layout.length, program);
    this.axis = new Float64Array(n);
  }

  /** To be called when the units have changed. */
  reset(): void {
    this.space = undefined;
  }

  /** At a share of the variable's present unit. */
  along(i: number): Sensitivity[] {
    const { stacked, point, units } = this.iterate;
    const { differences } = this;
    const found: Sensitivity[] = [];
    const { mirror } = stacked.layout;
    const step = PROBE.step * units[i];
    const end = stacked.boundRows.offset;
    const isSampled = end > 0 && differences.sample(point.x, point.G, i, step);
    if (isSampled) {
      for (let position = 0; position < end; position++) {
        if (mirror[position] > position) continue;
        const slope = differences.slope(position);
        addAboveNoise(
          found,
          position,
          slope,
          differences.quadratic(position),
          differences.step,
          point.G[position],
          point.x[i],
        );
      }
    }
    if (Number.isFinite(point.f) && !(isSampled && this.reuseSample(i, found))) this.probeObjective(i, found);
    return found;
  }

  /** Probes f where G has just been sampled, if those points are feasible. That saves evaluating G again. */
  private reuseSample(i: number, found: Sensitivity[]): boolean {
    const { stacked, point } = this.iterate;
    const { step } = this.differences;
    if (stacked.isTied(i)) return false;
    const rise = (x: Float64Array, G: Float64Array): number =>
      stacked.holds(G) ? stacked.program.objective(x) - point.f : NaN;
    const { slope, quadratic } = this.differences.fitOther(point.x, i, rise);
    if (!Number.isFinite(slope) || isTooFar(slope, quadratic, step, point.f)) return false;
    addAboveNoise(found, OBJECTIVE, slope, quadratic, step, point.f, point.x[i]);
    return true;
  }

  /** In scaled variables, a move of xᵢ by 1 that keeps the linear equalities, if there is one close to its axis. */
  private directionFor(i: number): Float64Array | undefined {
    const { stacked, units } = this.iterate;
    const { axis } = this;
    axis.fill(0)[i] = 1;
    if (stacked.isTied(i)) {
      this.space ??= new Equalities(stacked, units).space;
      this.space.project(axis);
    }
    const length = axis[i] * units[i];
    if (!(axis[i] > PROBE.leastFreedom)) return undefined;
    for (let j = 0; j < axis.length; j++) axis[j] /= length;
    return axis;
  }

  private probeObjective(i: number, found: Sensitivity[]): void {
    const { stacked, point, units, differences, gradient } = this.iterate;
    const direction = this.directionFor(i);
    for (let k = 0, step = PROBE.step * units[i]; direction && k < PROBE.mostOfObjective; k++, step /= PROBE.closer) {
      const slope = differences.slope(point, direction, step);
      const { quadratic } = differences;
      if (Number.isNaN(slope) || (isTooFar(slope, quadratic, step, point.f) && k + 1 < PROBE.mostOfObjective)) continue;
      addAboveNoise(found, OBJECTIVE, slope, quadratic, step, point.f, point.x[i]);
      return;
    }
    if (stacked.program.gradient && gradient[i] !== 0)
      found.push({ position: OBJECTIVE, slope: Math.abs(gradient[i]), quadratic: 0, rises: gradient[i] > 0 });
  }
}

/** Where the second-order term dominates the samples, their parabola says nothing of the slope at the centre. */
const isTooFar = (slope: number, quadratic: number, step: number, value: number): boolean =>
  Math.abs(quadratic) * step * step > Math.abs(value) + PROBE.mostCurvature * Math.abs(slope) * step;

function addAboveNoise(
  found: Sensitivity[],
  position: number,
  signedSlope: number,
  signedQuadratic: number,
  step: number,
  value: number,
  x: number,
): void {
  let slope = Math.abs(signedSlope);
  let quadratic = Math.abs(signedQuadratic);
  const noise = PROBE.noise * (Math.abs(value) + slope * (step + Math.abs(x)) + quadratic * step * step);
  if (slope * step <= noise) slope = 0;
  if (quadratic * step * step <= noise) quadratic = 0;
  if (slope > 0 || quadratic > 0) found.push({ position, slope, quadratic, rises: signedSlope > 0 });
}

/** f along axis i, from its derivatives. The slope may have cancelled by chance, which the mixed derivatives show. */
function objectiveAlong(i: number, gradient: Float64Array, H: Float64Array, x: Float64Array): Sensitivity {
  const n = x.length;
  let nearbySlope = 0;
  for (let j = 0; j < n; j++) if (j !== i) nearbySlope += PROBE.nearby * Math.abs(H[i * n + j] * x[j]);
  const slope = Math.max(Math.abs(gradient[i]), nearbySlope);
  return { position: OBJECTIVE, slope, quadratic: Math.abs(H[i * (n + 1)]) / 2, rises: gradient[i] > 0 };
}

/** The same from exact derivatives, with no sampling. The constraints count as linear. */
export function readSensitivities({ stacked, point, gradient, units }: Iterate): Sensitivity[][] {
  const { n, layout, boundRows } = stacked;
  const hasObjective = Number.isFinite(point.f);
  const H = new Float64Array(hasObjective ? n * n : 0);
  if (hasObjective) stacked.hessian(point.x, new Float64Array(layout.length), H);
  const { starts, positions, values } = stacked.jacobian(point.x, units);
  return Array.from({ length: n }, (_, i) => {
    const found: Sensitivity[] = [];
    for (let k = starts[i]; k < starts[i + 1] && positions[k] < boundRows.offset; k++) {
      if (values[k] !== 0)
        found.push({ position: positions[k], slope: Math.abs(values[k]), quadratic: 0, rises: values[k] > 0 });
    }
    if (hasObjective) found.push(objectiveAlong(i, gradient, H, point.x));
    return found.filter(({ slope, quadratic }) => slope + quadratic > 0 && slope + quadratic < Infinity);
  });
}
