import { measure } from "../methods/peaks/measure";
import { spectrum } from "../methods/peaks/spectrum";
import type { Dense } from "../systems/dense";
import { GainCurve } from "../systems/gain-curve";
import { abscissa, polesOf } from "../systems/schur";
import { SchurSystem } from "../systems/state-space";
import { certificates, h2Bound, holds } from "./certificate";
import { GainProgram, hasNoFeedthrough } from "./gain-program";
import type { GainOptions } from "./options";
import { closeLoop, type System, throughLoop } from "./system";
import type { ControlObjective } from "./types";
import { findUnits, scaleGain, scaleSystem, type Units, unscaleGain } from "./units";

/** Above so many states, P takes longer than the design, and the Hamiltonian test or the poles are the only proof. */
const MOST_STATES_WITH_P = 150;
/** Up to here a step on the inequality in K and P costs no more than a few on the peaks. */
const SMALL = { states: 12, ports: 40 };
/** The slowest decay of a design is at least this share of its fastest pole, so that its stability is not rounding. */
const LEAST_DECAY = 1e-12;
/** The share of the spectral abscissa by which two computations of it may differ. */
const POLE_AGREEMENT = 0.1;
/** Where no P holds strictly up to the bound of this index, one will do that fails by this on a unit diagonal. */
const [LAST_STRICT, NEARLY] = [2, 2e-5];
/** In balanced units, a norm below this is as good as zero, and a decay rate above its inverse as good as infinite. */
const NEGLIGIBLE = 1e-9;

/** A point of the gains' program, with its norm or abscissa in balanced units. */
export interface Candidate {
  x: Float64Array;
  cost: number;
}

/** A design in the user's units, proved there. */
export interface Claim {
  K: Dense;
  P?: Dense;
  /** P's inequality holds with room for rounding. If not, the claim rests on the Hamiltonian test or the poles. */
  isStrict: boolean;
  /** The norm, or minus the decay rate. */
  cost: number;
}

/** A design problem in balanced units, and the way back to the user's. */
export class Task {
  readonly system: System;
  readonly gains: GainProgram;
  readonly start: Dense | undefined;
  /** A balanced cost times this is the user's. */
  readonly costUnit: number;
  private readonly units: Units;
  /** The part of D22 that the variables have absorbed: without limits on K, they are the entries of K(I − D22·K)⁻¹. */
  private readonly absorbed: Dense;

  constructor(
    readonly objective: ControlObjective,
    private readonly original: System,
    private readonly limits: GainOptions,
  ) {
    const units = findUnits(original);
    const isFree = [limits.lower, limits.upper].every(({ data }) => !data.some(Number.isFinite));
    this.units = units;
    this.absorbed = original.D22.scaled(Number(isFree));
    this.system = scaleSystem({ ...original, D22: original.D22.plus(this.absorbed, -1) }, units);
    const [lower, upper] = [limits.lower, limits.upper].map((bounds) => scaleGain(bounds, units));
    this.gains = new GainProgram(this.system, objective === "h2" ? "h2" : "hinf", lower, upper);
    this.start = limits.start && scaleGain(throughLoop(limits.start, this.absorbed), units);
    const { w, z, rate } = units;
    this.costUnit = { hinf: z / w, h2: (z / w) * Math.sqrt(rate), decay: rate / (original.Ts || 1) }[objective];
  }

  /** Whether the inequality in K and P is small enough to be worth solving. */
  get isSmall(): boolean {
    const { A, B1, C1, D22, Ts } = this.system;
    const isPlain = this.objective !== "h2" && Ts === 0 && D22.norm() === 0 && this.gains.hasFreedom;
    return isPlain && A.rows <= SMALL.states && B1.columns + C1.rows <= SMALL.ports;
  }

  /** The gain whose entries are 1 in the user's units. */
  get unitGain(): Dense {
    return scaleGain(
      this.limits.lower.map(() => 1),
      this.units,
    );
  }

  get hasCertificate(): boolean {
    return this.system.A.rows <= MOST_STATES_WITH_P;
  }

  /** Below this cost the norm is as good as zero, or the decay rate as good as infinite. */
  get unbeatable(): number {
    return this.objective !== "decay" ? NEGLIGIBLE : this.system.Ts > 0 ? Math.log(NEGLIGIBLE) : -1 / NEGLIGIBLE;
  }

  /** The true cost of a gain; Infinity unless it stabilises the plant. */
  costAt(x: Float64Array): number {
    const { program } = this.gains;
    const { kernel } = this.system.A;
    const { alpha } = spectrum(kernel, program.norms, x);
    if (this.objective === "decay" || !(alpha < 0) || !program.norms) return alpha < 0 ? alpha : Infinity;
    const norm = measure(kernel, program.norms[0], x, []);
    norm.verify();
    return norm.value;
  }

  /** The design at x, with the first of these bounds on its cost that can be proved for the user's own plant. */
  claim(x: Float64Array, offered: readonly number[], needsP: boolean): Claim | undefined {
    const { objective, original, limits, system, costUnit } = this;
    const balanced = this.gains.gainAt(x);
    const K = throughLoop(unscaleGain(balanced, this.units), this.absorbed.scaled(-1)).map(
      (value, i, j) => Math.min(Math.max(value, limits.lower.at(i, j)), limits.upper.at(i, j)) || 0,
    );
    const isDiscrete = system.Ts > 0;
    if (objective === "h2" && !isDiscrete && !hasNoFeedthrough(system, balanced)) return undefined;
    const loop = closeLoop(original, K);
    const plain = this.plainAbscissa(x, loop.A);
    const bounds = offered.filter((bound) => plain < 0 && (objective !== "decay" || (bound >= plain && bound < 0)));
    if (bounds.length === 0) return undefined;
    // Without a strict P, the norm in the user's own states has to agree with the balanced one.
    const agrees = (bound: number): boolean =>
      objective !== "hinf" || new GainCurve(new SchurSystem(loop, isDiscrete)).highest <= bound * costUnit;
    if (!needsP) {
      const bound = bounds.find(agrees);
      return bound === undefined ? undefined : { K, cost: bound * costUnit, isStrict: false };
    }
    const { x: states, w, z, rate } = this.units;
    const storage = { hinf: (z * w) / rate, h2: (z * z) / rate, decay: 1 }[objective];
    const candidates = certificates(objective, closeLoop(system, balanced), isDiscrete);
    let rounded: Claim | undefined;
    for (const [k, bound] of bounds.entries()) {
      for (const found of candidates(bound)) {
        const P = found.map((value, i, j) => (storage * value) / (states[i] * states[j]));
        const design = { K, P, bound: bound * (objective === "decay" ? rate : costUnit) };
        const cost = objective === "h2" ? h2Bound(loop, isDiscrete, P) : bound * costUnit;
        if (holds(objective, original, design)) return { K, P, cost, isStrict: true };
        if (!rounded && k > 0 && holds(objective, original, design, NEARLY) && agrees(bound))
          rounded = { K, P, cost, isStrict: false };
      }
      if (rounded && k >= LAST_STRICT) break;
    }
    return rounded;
  }

  /** The abscissa of the user's A; NaN unless that shows the stability of the balanced one, which huge gains hide. */
  private plainAbscissa(x: Float64Array, A: Dense): number {
    const { alpha, sizes } = spectrum(A.kernel, this.gains.program.norms, x);
    const plain = abscissa(polesOf(A.T), this.system.Ts > 0) / this.units.rate;
    const agrees =
      this.objective === "decay" || Math.max(plain, alpha) < -1 || Math.abs(plain / alpha - 1) < POLE_AGREEMENT;
    return agrees && -alpha > LEAST_DECAY * Math.max(...sizes) ? plain : NaN;
  }
}
