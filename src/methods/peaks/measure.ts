import type { Kernel } from "../../kernel/kernel";
import type { NormConstraint } from "../../program/norms";
import { allocate, Dense } from "../../systems/dense";
import { GainCurve } from "../../systems/gain-curve";
import { h2Norm, hasNorm } from "../../systems/norms";
import { controllability, type Pole } from "../../systems/schur";
import { SchurSystem, splitSystem } from "../../systems/state-space";
import { type Cut, type CutMemory, type Measurement, pullBack, traceOf, transport, type WeightedCut } from "./cut";
import { chooseFrequencies, frequencyCuts, poleCut } from "./frequency-cuts";
import { CUTS } from "./settings";

/** Picks the successor of an earlier cut. */
type Follow = (earlier: Cut) => Cut | undefined;

/** One kind of norm, at one point. */
interface NormAt extends Omit<Measurement, "pole" | "linearise"> {
  cuts(earlier: readonly Cut[], memory: CutMemory): [Cut[], Follow];
}

const UNSTABLE: NormAt = { value: Infinity, verify() {}, cuts: () => [[], () => undefined] };

function hinfAt(norm: NormConstraint, x: Float64Array, system: SchurSystem, hints: readonly number[]): NormAt {
  const curve = new GainCurve(system, hints);
  let isUnproved = false;
  return {
    get value() {
      return isUnproved ? Infinity : curve.highest;
    },
    get omega() {
      return curve.peaks[0]?.omega;
    },
    verify() {
      isUnproved = !curve.verify();
    },
    cuts(earlier, { omegas: rejected, cluster }) {
      const successor = ({ omega = 0, isPeak }: Cut): number => (isPeak ? curve.peakAbove(omega).omega : omega);
      const moved = new Map(earlier.map((cut) => [cut, successor(cut)]));
      const omegas = chooseFrequencies(curve, system.schur.poles, [...moved.values()], rejected, x.length);
      const cuts = frequencyCuts(norm, x, system, omegas, curve.highest, cluster);
      for (const cut of cuts) cut.isPeak = curve.peaks.some(({ omega }) => omega === cut.omega);
      return [cuts, (cut) => cuts.find(({ omega }) => omega === moved.get(cut))];
    },
  };
}

/** With the Gramians X and Y, the gradient in [A B; C D] is [XY, XB; CY, 0]/‖T‖₂, and [XAY, XB; CY, D]/‖T‖₂ in discrete time. */
function h2At(norm: NormConstraint, x: Float64Array, system: SchurSystem): NormAt {
  const { A, B, C, D } = system.given;
  const { T, V, inverse } = system.schur;
  const { value, X } = h2Norm(system);
  return {
    value,
    verify() {},
    cuts() {
      const [seen, Y] = [X.congruent(inverse), controllability(T, system.B.times(system.B.T)).congruent(V.T)];
      const seed = Dense.join([
        [(norm.isDiscrete ? seen.times(A) : seen).times(Y), seen.times(B)],
        [C.times(Y), norm.isDiscrete ? D : D.zeros()],
      ]).scaled(value > 0 ? 1 / value : 0);
      const slope = pullBack(norm, x, seed.T.data, seed.identity(seed.columns).data);
      const cut = { values: [value], slopes: [slope], bound: norm.bound };
      return [[cut], () => cut];
    },
  };
}

const distance = (a: Pole, b: Pole): number => Math.hypot(a.re - b.re, a.im - b.im);

/** The norm at x, which must not change afterwards in any variable of the system. */
export function measure(kernel: Kernel, norm: NormConstraint, x: Float64Array, hints: readonly number[]): Measurement {
  const system = new SchurSystem(splitSystem(kernel, norm, norm.system(x)), norm.isDiscrete);
  const { poles } = system.schur;
  const nearest = (to: Pole): Pole => poles.reduce((a, b) => (distance(b, to) < distance(a, to) ? b : a));
  const at = !hasNorm(system) ? UNSTABLE : norm.kind === "h2" ? h2At(norm, x, system) : hinfAt(norm, x, system, hints);
  return Object.assign(at, {
    pole: poles.reduce((a, b) => (b.re > a.re ? b : a)),
    linearise(earlier: readonly WeightedCut[], memory: CutMemory) {
      const total = earlier.reduce((sum, weighted) => sum + (weighted.cut.pole ? 0 : traceOf(weighted)), 0);
      const weight = (weighted: WeightedCut): number =>
        traceOf(weighted) * (weighted.cut.pole ? -weighted.cut.pole.re : at.value);
      const old = earlier.filter((weighted) => weight(weighted) > CUTS.active * total * at.value).map(({ cut }) => cut);
      const [cuts, follow] = at.cuts(
        old.filter(({ pole }) => !pole),
        memory,
      );
      const watched = new Set([...memory.poles, ...old.flatMap(({ pole }) => pole ?? [])].map(nearest));
      const guards = [...watched].map((pole) => poleCut(norm, x, system, pole));
      cuts.push(...guards.filter(({ slopes }) => slopes[0].every(Number.isFinite)));
      // A norm is never negative.
      cuts.push({ values: [0], slopes: [allocate(x.length)], bound: norm.bound });
      const followed = earlier.map((weighted) => {
        if (!old.includes(weighted.cut)) return weighted;
        const { pole } = weighted.cut;
        const successor = pole ? cuts.find((cut) => cut.pole === nearest(pole)) : follow(weighted.cut);
        return successor ? transport(weighted, successor) : weighted;
      });
      return { cuts, followed };
    },
  });
}
