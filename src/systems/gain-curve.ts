// The peaks of σ₁(T(iω)). A sweep finds them cheaply, and the Hamiltonian test proves that none is higher.
import type { FrequencyResponse } from "../kernel/control";
import { Dense } from "./dense";
import { modulus, type Pole, polesOf } from "./schur";
import type { SchurSystem, StateSpace } from "./state-space";

/** A grid of this ratio resolves every pole that is damped by more than `LIGHT`. It goes this factor past the poles. */
const [GRID_RATIO, LIGHT, OVERHANG] = [1.7, 0.4, 20];
/** Peaks below this share of the highest are left as the sweep found them. */
const MINOR = 0.5;
/** The accuracy of a gain in the sweep, and at a peak. */
const [ROUGH, FINE] = [1e-4, 1e-15];
/** The Hamiltonian test proves the norm to this share. */
const NORM_ACCURACY = 1e-8;
/** An eigenvalue this near the axis, beside its own size and beside the largest, may be an imaginary one, rounded. */
const [NEAR_AXIS, EIGENVALUE_ERROR] = [1e-2, 1e-7];
const MOST_PARABOLAS = 40;
/** The level-set iteration converges quadratically, and each level here is a peak already. */
const MOST_LEVELS = 20;

export interface Sample {
  omega: number;
  gain: number;
}

/** [A + BR⁻¹DᵀC, BR⁻¹Bᵀ; −Cᵀ(I + DR⁻¹Dᵀ)C, ·] with R = I − DᵀD, for the system divided by γ. */
export function riccatiData(system: StateSpace, gamma: number): Record<"F" | "G" | "Q", Dense> {
  const [B, C] = [system.B, system.C].map((M) => M.scaled(1 / Math.sqrt(gamma)));
  const D = system.D.scaled(1 / gamma);
  const R = D.T.times(D).scaled(-1).shifted(1);
  const cross = D.T.times(C);
  const weighted = R.solve(cross);
  const Q = C.T.times(C).plus(cross.T.times(weighted));
  return { F: system.A.plus(B.times(weighted)), G: B.times(R.solve(B.T)), Q };
}

/** The frequencies at which some singular value may equal γ (Boyd, Balakrishnan and Kabamba, 1989). */
function crossings(system: StateSpace, gamma: number): number[] {
  const { F, G, Q } = riccatiData(system, gamma);
  const even = Math.sqrt(Q.norm() / G.norm()) || 1;
  const balance = even < Infinity ? even : 1;
  const hamiltonian = Dense.join([
    [F, G.scaled(balance)],
    [Q.scaled(-1 / balance), F.T.scaled(-1)],
  ]);
  const values = polesOf(hamiltonian);
  const noise = EIGENVALUE_ERROR * Math.max(...values.map(modulus));
  const near = values.filter(({ re, im }) => !(Math.abs(re) > NEAR_AXIS * im + noise));
  return near.map(modulus).sort((a, b) => a - b);
}

/** The top between two lower samples, by parabolas through 1/σ², which is a parabola at a resonance. */
function climb(response: FrequencyResponse, low: Sample, top: Sample, high: Sample): Sample {
  let [a, b] = [low.omega, high.omega];
  let best = { omega: top.omega, gain: response.gain(top.omega, FINE) };
  let [second, third] = low.gain > high.gain ? [low, high] : [high, low];
  for (let k = 0, lastMove = b - a, moveBefore = lastMove; k < MOST_PARABOLAS; k++) {
    const slope = ({ omega, gain }: Sample): number => ((best.gain / gain) ** 2 - 1) / (omega - best.omega);
    const curvature = (slope(second) - slope(third)) / (second.omega - third.omega);
    let move = (second.omega - best.omega - slope(second) / curvature) / 2;
    const isInside = curvature > 0 && best.omega + move > a && best.omega + move < b;
    if (isInside && k > 1 && curvature * move * move < FINE) break;
    // Brent's safeguard: a golden section, unless the moves shrink.
    if (!isInside || move === 0 || Math.abs(move) > moveBefore / 2) {
      move = 0.382 * ((best.omega - a > b - best.omega ? a : b) - best.omega);
    }
    [moveBefore, lastMove] = [lastMove, Math.abs(move)];
    const next = { omega: best.omega + move, gain: response.gain(best.omega + move, FINE) };
    const isLevel = Math.abs(next.gain - best.gain) + Math.abs(second.gain - best.gain) < 10 * FINE * best.gain;
    const isHigher = next.gain > best.gain;
    const edge = isHigher ? best.omega : next.omega;
    if (isHigher === move > 0) a = edge;
    else b = edge;
    if (isHigher) [best, second, third] = [next, best, second];
    else if (next.gain > second.gain) [second, third] = [next, second];
    else third = next;
    if (isLevel || b - a < 1e-14 * b) break;
  }
  return best;
}

function grid(poles: readonly Pole[]): number[] {
  const sizes = poles.map(modulus);
  const omegas = [0, Infinity];
  const last = Math.max(...sizes) * OVERHANG;
  for (let omega = Math.min(...sizes) / OVERHANG; omega < last; omega *= GRID_RATIO) omegas.push(omega);
  return omegas;
}

/** The gain of a stable system over frequency. */
export class GainCurve {
  /** By frequency, from 0 to Infinity. */
  samples: Sample[] = [];
  /** The local maxima that are not minor, highest first. */
  peaks: Sample[] = [];

  /** `hints` are frequencies that have mattered for a system like this one. */
  constructor(
    private readonly system: SchurSystem,
    hints: readonly number[] = [],
  ) {
    const { poles } = system.schur;
    system.withResponse((response) => {
      const sample = (omega: number): Sample => ({ omega, gain: response.gain(omega, ROUGH) });
      const light = poles.filter(({ re, im }) => -re < LIGHT * im);
      const found = [...light.map(({ im }) => im), ...grid(poles), ...hints].map(sample);
      const highest = Math.max(...found.map(({ gain }) => gain));
      const flanks = light.flatMap(({ re, im }, k) =>
        found[k].gain > (MINOR * highest) / 2 ? [im + re, im - re] : [],
      );
      this.add(response, [...found, ...flanks.map(sample)]);
    });
  }

  /** A lower bound on the H∞ norm, and the norm itself once `verify` has passed. */
  get highest(): number {
    return this.peaks[0]?.gain ?? NaN;
  }

  /** Adds the peaks that the sweep missed, until the Hamiltonian matrix shows none (Bruinsma and Steinbuch, 1990). */
  verify(): boolean {
    for (let round = 0; round < MOST_LEVELS && this.highest > 0; round++) {
      const level = this.highest * (1 + NORM_ACCURACY);
      const edges = crossings(this.system, level);
      if (edges.some(Number.isNaN)) return false;
      const between = edges.flatMap((edge, k) => [k > 0 ? (edges[k - 1] + edge) / 2 : edge / 2, edge]);
      const isProved = this.system.withResponse((response) => {
        const found = between.map((omega) => ({ omega, gain: response.gain(omega, FINE) }));
        if (found.every(({ gain }) => gain <= level)) return true;
        this.add(response, found);
        return false;
      });
      if (isProved) return true;
    }
    return this.highest === 0;
  }

  /** The local maximum uphill of a frequency. */
  peakAbove(omega: number): Sample {
    const { samples } = this;
    let k = samples.findIndex((sample) => sample.omega >= omega);
    const step = samples[k - 1]?.gain > samples[k].gain && !(samples[k + 1]?.gain > samples[k - 1].gain) ? -1 : 1;
    while (samples[k + step]?.gain > samples[k].gain) k += step;
    return samples[k];
  }

  private add(response: FrequencyResponse, found: Sample[]): void {
    const sorted = [...this.samples, ...found].sort((a, b) => a.omega - b.omega || 0);
    // Two rough gains at nearly one frequency would show a peak that is not there.
    const samples: Sample[] = [];
    for (const sample of sorted) {
      const last = samples.at(-1);
      if (!last || sample.omega > last.omega * (1 + 1e-12)) samples.push(sample);
      else if (sample.gain > last.gain) samples[samples.length - 1] = sample;
    }
    const least = MINOR * samples.reduce((highest, { gain }) => Math.max(highest, gain), 0);
    const tops = [...samples.keys()].filter((k) => {
      const { gain } = samples[k];
      return gain >= least && !(samples[k - 1]?.gain >= gain) && !(samples[k + 1]?.gain > gain);
    });
    for (const k of tops) {
      const { omega } = samples[k];
      const isInner = omega > 0 && samples[k + 1]?.omega < Infinity;
      samples[k] = isInner
        ? climb(response, samples[k - 1], samples[k], samples[k + 1])
        : { omega, gain: response.gain(omega, FINE) };
    }
    this.samples = samples;
    this.peaks = tops.map((k) => samples[k]).sort((a, b) => b.gain - a.gain);
  }
}
