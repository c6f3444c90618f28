// ‖T‖∞ ≤ t implies that the Hermitian part of Uᴴ·T(iω)·V is ⪯ t·I, for any ω and any orthonormal U and V. With T's
// leading singular vectors, that is exact to first order (Apkarian and Noll, 2006).
import { poleVectors, type SingularTriple } from "../../kernel/control";
import type { NormConstraint } from "../../program/norms";
import { allocate, type Dense } from "../../systems/dense";
import type { GainCurve } from "../../systems/gain-curve";
import { modulus, type Pole } from "../../systems/schur";
import type { SchurSystem } from "../../systems/state-space";
import { type Cut, pullBack } from "./cut";
import { CUTS, POLE_CUTS } from "./settings";

/** The peaks, those in `kept`, and the samples and `rejected` frequencies that a small step may turn into peaks. */
export function chooseFrequencies(
  { peaks, samples, highest }: GainCurve,
  poles: readonly Pole[],
  kept: readonly number[],
  rejected: readonly number[],
  variables: number,
): number[] {
  const chosen = [
    ...new Set([...peaks.slice(0, variables + CUTS.mostSamples).map(({ omega }) => omega), ...kept, 0, Infinity]),
  ];
  const fastest = Math.max(...poles.map(modulus));
  const offer = (omega: number, apart: number): void => {
    const width = poles.reduce((least, { re, im }) => Math.min(least, modulus({ re, im: im - omega })), Infinity);
    if (omega * apart < fastest && chosen.every((other) => Math.abs(other - omega) > apart * width)) chosen.push(omega);
  };
  for (const omega of rejected) offer(omega, CUTS.apart.rejected);
  const most = chosen.length + CUTS.mostSamples;
  for (const { omega, gain } of samples)
    if (gain > CUTS.plateau * highest && chosen.length < most) offer(omega, CUTS.apart.samples);
  return chosen;
}

/** A row for the real part of each complex vector, and one for its imaginary part. */
function splitParts(like: Dense, vectors: readonly number[][], length: number): Dense {
  const parts = like.zeros(2 * vectors.length, length);
  vectors.forEach((vector, k) => {
    for (let e = 0; e < vector.length; e++) parts.data[(2 * k + (e & 1)) * length + (e >> 1)] = vector[e];
  });
  return parts;
}

/** The gradients of the real and imaginary parts of leftₐᴴ·S(x)·right_b, for vectors in the states of the Schur form. */
function bilinearForms(
  norm: NormConstraint,
  x: Float64Array,
  system: SchurSystem,
  pairs: readonly Pick<SingularTriple, "left" | "right">[],
): (a: number, b: number, isImaginary?: boolean) => Float64Array {
  const [height, width] = [norm.states + norm.outputs, norm.states + norm.inputs];
  const [left, right] = system.toGiven(
    splitParts(
      system.A,
      pairs.map(({ left }) => left),
      height,
    ),
    splitParts(
      system.A,
      pairs.map(({ right }) => right),
      width,
    ),
  );
  return (a, b, isImaginary) => {
    const parts = right.data.subarray(2 * b * width, 2 * (b + 1) * width);
    const turned = isImaginary ? allocate(2 * width) : parts;
    for (let e = 0; isImaginary && e < width; e++) {
      turned[e] = parts[e + width];
      turned[e + width] = -parts[e];
    }
    return pullBack(norm, x, left.data.subarray(2 * a * height, 2 * (a + 1) * height), turned);
  };
}

const timesI = (v: number[]): number[] => v.map((_, e) => (e & 1 ? v[e - 1] : -v[e + 1]));

function combine(a: Float64Array, first: number, b: Float64Array, second: number): Float64Array {
  const out = allocate(a.length);
  for (let i = 0; i < a.length; i++) out[i] = first * a[i] + second * b[i];
  return out;
}
const mean = (a: Float64Array, b: Float64Array, sign = 1): Float64Array => combine(a, 0.5, b, sign / 2);

/** A cut at each frequency. A complex matrix X + iY stands as [X −Y; Y X]. */
export function frequencyCuts(
  norm: NormConstraint,
  x: Float64Array,
  system: SchurSystem,
  omegas: readonly number[],
  highest: number,
  cluster: number,
): Cut[] {
  const found = system.withResponse((response) =>
    omegas.map((omega) =>
      response
        .triples(omega, 1 - cluster, CUTS.mostRank)
        .filter(({ value }, k) => k === 0 || value > (1 - cluster) * highest),
    ),
  );
  const form = bilinearForms(norm, x, system, found.flat());
  const zero = new Float64Array(x.length);
  let next = 0;
  return found.map((triples, k): Cut => {
    const [omega, first, rank] = [omegas[k], next, triples.length];
    next += rank;
    if (rank === 0) return { values: [0], slopes: [zero], bound: norm.bound, omega };
    const entry = (a: number, b: number, isImaginary?: boolean): Float64Array =>
      form(first + a, first + b, isImaginary);
    const X = triples.map((_, a) =>
      triples.slice(0, a + 1).map((_, b) => (a === b ? entry(a, a) : mean(entry(a, b), entry(b, a)))),
    );
    const values = triples.map(({ value }) => value);
    const real = { values, slopes: X.flat(), bound: norm.bound, omega };
    if (rank === 1 || omega === 0 || omega === Infinity) return real;
    const Y = X.map((row, a) => row.map((_, b) => (a === b ? zero : mean(entry(a, b, true), entry(b, a, true), -1))));
    const below = X.flatMap((row, a) => [...X.map((_, b) => Y[a][b] ?? combine(Y[b][a], -1, zero, 0)), ...row]);
    const slopes = [...real.slopes, ...below];
    return { ...real, values: [...values, ...values], slopes };
  });
}

/** Re λ stays negative. A pole that w or z does not see leaves no peak as it nears the axis. */
export function poleCut(norm: NormConstraint, x: Float64Array, system: SchurSystem, pole: Pole): Cut {
  const { kernel, rows: n, data } = system.A;
  const vectors = poleVectors(kernel, n, data, pole.re + POLE_CUTS.shift * modulus(pole), pole.im);
  const [left, right] = [vectors.slice(0, 2 * n), vectors.slice(2 * n)];
  // dλ = leftᴴ·dA·right/(leftᴴ·right)
  const turned = timesI(left);
  const [re, im] = [left, turned].map((part) => part.reduce((sum, entry, e) => sum + entry * right[e], 0));
  const scaled = left.map((entry, e) => (re * entry + im * turned[e]) / (re * re + im * im));
  const slope = bilinearForms(norm, x, system, [{ left: scaled, right }])(0, 0);
  const floor = POLE_CUTS.margin * Math.max(...system.schur.poles.map(modulus));
  return { values: [Math.min(0, POLE_CUTS.toAxis * (pole.re + floor))], slopes: [slope], pole };
}
