import { largestMagnitude } from "../../core/vectors";
import type { Iterate } from "../local/iterate";
import { chordOf, Equilibration } from "./equilibrate";
import { AxisProbe, readSensitivities, type Sensitivity } from "./sensitivities";

const PROBING_ROUNDS = 4;
/** A probe is trusted for a unit that is within this factor of the one that it was taken with. */
const TRUSTED = 30;
/** A probe that sees nothing is repeated this much farther. */
const FARTHER = 1e4;
/** Differences cannot be trusted if f changes by less than this share of itself over a unit. */
const INVISIBLE = 1e-5;
/** The units are measured again once a variable has moved this many of them, */
const FAR = 30;
/** or f has settled at this share of what it was: its steps promise less than `SETTLED` of it. Or at its cube, settled or not. */
const COLLAPSED = 1e-3;
const SETTLED = 0.1;
/** Near a solution values vanish by design, so a renewal may shrink a unit by this much, or as much as f has. */
const MOST_SHRINKING = 1e-3;

/** A unit between these multiples of a variable's magnitude is doubted. Above, the magnitude is as good as zero. */
const WEAK = 3;
const NEARLY_ZERO = 1e5;

/** A magnitude below this may be the user's unit, or only the noise of a zero. Then a share of its chord stands in. */
const TINY = 1e-4;
const CHORD_SHARE = 0.03;
/** The unit with which that chord is sampled, well clear of the magnitude in doubt. */
const CHORD_PROBE = 100 * TINY;

/** Measures the units of an iterate's variables, and knows when they are out of date. */
export class VariableScaling {
  private readonly origin: Float64Array;
  private objectiveAtOrigin = NaN;
  /** Variables for which nothing gave a unit. */
  private isGuessed: boolean[] = [];

  constructor(private readonly iterate: Iterate) {
    this.origin = new Float64Array(iterate.stacked.n);
  }

  /** Needs G at the point. If the point is feasible, it needs f too, and ∇f if the problem gives it. */
  measure(): void {
    const { units, point } = this.iterate;
    const earlier = units.slice();
    // After the search for a feasible point, what is only its rounding must not pass for a magnitude.
    for (let i = 0; i < units.length; i++)
      units[i] = Math.max(Math.abs(point.x[i]), MOST_SHRINKING ** 2 * earlier[i]) || 1;
    this.settle(new Array(units.length).fill(0));
    for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], MOST_SHRINKING ** 2 * earlier[i]);
  }

  /** Lengthens all units until differences of f see something, which they do not round a start that is only nearly zero. */
  widenUntilVisible(): void {
    const { iterate } = this;
    const { units, point, differences, linear } = iterate;
    const isBlind = (): boolean => differences.change <= INVISIBLE * Math.abs(point.f) && differences.noise < Infinity;
    const setUnits = (to: Float64Array): void => {
      units.set(to);
      linear.equalities = undefined;
      iterate.differentiate();
    };
    if (!isBlind()) return;
    const first = units.slice();
    while (isBlind() && largestMagnitude(units) < 1) setUnits(units.map((unit) => unit * FARTHER));
    if (isBlind() || differences.noise === Infinity) setUnits(first);
  }

  /** `gain` is the decrease of f that the last step promised. */
  isStale(gain: number): boolean {
    const { units, point } = this.iterate;
    const size = Math.abs(point.f);
    const share = this.isExact || gain < SETTLED * size ? COLLAPSED : COLLAPSED ** 3;
    if (size < share * Math.abs(this.objectiveAtOrigin)) return true;
    for (let i = 0; i < units.length; i++) {
      const moved = Math.abs(point.x[i] - this.origin[i]);
      if (moved > FAR * units[i] || (this.isGuessed[i] && moved > 0 && this.origin[i] === 0)) return true;
    }
    return false;
  }

  renew(): void {
    const { units, point } = this.iterate;
    const collapse = Math.abs(point.f / this.objectiveAtOrigin);
    const shrinking = collapse < MOST_SHRINKING ? Math.max(collapse, MOST_SHRINKING ** 4) : MOST_SHRINKING;
    const floors = units.map((unit, i) => (this.isGuessed[i] ? 0 : shrinking * unit));
    const least = Array.from(units, (_, i) => Math.min(Math.abs(point.x[i] - this.origin[i]), 10 * floors[i]));
    this.settle(least);
    for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], floors[i]);
  }

  /** Whether derivatives tell enough, so that nothing need be sampled. */
  private get isExact(): boolean {
    return this.iterate.stacked.program.structure !== undefined;
  }

  /** A magnitude that is below `TINY` may be the noise of a zero, unless f has collapsed on the way to it. */
  private isTiny(x: number): boolean {
    const hasCollapsed = Math.abs(this.iterate.point.f) < COLLAPSED * Math.abs(this.objectiveAtOrigin);
    return !hasCollapsed && x !== 0 && Math.abs(x) < TINY;
  }

  private settle(least: number[]): void {
    const { point, linear } = this.iterate;
    if (this.isExact) this.read(least);
    else this.probe(least);
    this.origin.set(point.x);
    this.objectiveAtOrigin = point.f;
    linear.equalities = undefined;
  }

  /** The magnitude that a variable has at least, to judge by the curvature along it. */
  private curvedSize(column: readonly Sensitivity[]): number {
    const { point, stacked } = this.iterate;
    const chord = column.reduce((least, entry) => Math.min(least, chordOf(entry, point, stacked.layout)), Infinity);
    return chord < Infinity ? Math.min(CHORD_SHARE * chord, 1) : 0;
  }

  private read(least: number[]): void {
    const { stacked, point, units } = this.iterate;
    const table = readSensitivities(this.iterate);
    for (let i = 0; i < units.length; i++)
      if (this.isTiny(point.x[i])) least[i] = Math.max(least[i], this.curvedSize(table[i]));
    const found = new Equilibration(stacked, point, table, least).units;
    this.isGuessed = found.map((unit) => !isUnit(unit));
    for (let i = 0; i < units.length; i++) {
      const size = Math.abs(point.x[i]);
      // Slopes alone overstate the unit of a weak variable that acts through a curved constraint.
      const isWeak = found[i] > WEAK * size && found[i] < NEARLY_ZERO * size;
      units[i] = isUnit(found[i]) ? (isWeak ? Math.sqrt(WEAK * size * found[i]) : found[i]) : size || 1;
    }
  }

  /** Probes at the units that it has, finds better ones, and probes again where they differ much. */
  private probe(least: number[]): void {
    const { stacked, point, units } = this.iterate;
    const { lower, upper } = stacked.program;
    const probe = new AxisProbe(this.iterate);
    const table: Sensitivity[][] = new Array(units.length).fill([]);
    const lastRatio = new Array<number>(units.length).fill(1);
    let pending = table.map((_, i) => i).filter((i) => lower[i] < upper[i]);
    for (const i of pending.filter((i) => this.isTiny(point.x[i]))) {
      const unit = units[i];
      units[i] = CHORD_PROBE;
      probe.reset();
      least[i] = Math.max(least[i], this.curvedSize(probe.along(i)));
      units[i] = Math.max(unit, least[i]);
    }
    let found: number[] = [];
    for (let round = 0; round === 0 || (round < PROBING_ROUNDS && pending.length > 0); round++) {
      probe.reset();
      for (const i of pending) table[i] = probe.along(i);
      found = new Equilibration(stacked, point, table, least).units;
      pending = [];
      for (let i = 0; i < units.length; i++) {
        const isUnseen = table[i].length === 0 && round === 0 && lower[i] < upper[i];
        if (!isUnseen && !isUnit(found[i])) continue;
        const ratio = isUnseen ? Math.max(FARTHER, 1 / units[i]) : found[i] / units[i];
        if (ratio < TRUSTED && ratio > 1 / TRUSTED) continue;
        // Terms of high order make the estimates swing from side to side, and the truth lies between.
        units[i] *=
          (ratio - 1) * (lastRatio[i] - 1) < 0 ? Math.max(Math.sqrt(ratio), 1 / Math.sqrt(lastRatio[i])) : ratio;
        lastRatio[i] = isUnseen ? 1 : ratio;
        pending.push(i);
      }
    }
    this.isGuessed = found.map((unit) => !isUnit(unit));
    for (let i = 0; i < units.length; i++) {
      if (!isUnit(found[i])) units[i] = Math.abs(point.x[i]) || 1;
      else if (!pending.includes(i)) units[i] = found[i];
    }
  }
}

/** Its square must neither overflow nor vanish. */
const isUnit = (unit: number): boolean => unit > 1e-100 && unit < 1e100;
