import type { Iterate } from "../local/iterate";
import { PROBE, RENEWAL, TINY, UNITS } from "../local/settings";
import { curvatureLength, Equilibration } from "./equilibrate";
import { AxisProbe, readSensitivities, type Sensitivity } from "./sensitivities";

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
      units[i] = Math.max(Math.abs(point.x[i]), RENEWAL.mostShrinking ** 2 * earlier[i]) || 1;
    this.compute(new Array(units.length).fill(0));
    for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], RENEWAL.mostShrinking ** 2 * earlier[i]);
  }

  /** `gain` is the decrease of f that the last subproblem predicted. */
  isStale(gain: number): boolean {
    const { units, point } = this.iterate;
    const size = Math.abs(point.f);
    const share = this.isExact || gain < RENEWAL.gain * size ? RENEWAL.fall : RENEWAL.fall ** 3;
    if (size < share * Math.abs(this.objectiveAtOrigin)) return true;
    for (let i = 0; i < units.length; i++)
      if (Math.abs(point.x[i] - this.origin[i]) > RENEWAL.distance * units[i]) return true;
    return false;
  }

  renew(): void {
    const { units, point } = this.iterate;
    const fall = Math.abs(point.f / this.objectiveAtOrigin);
    const shrinking = fall < RENEWAL.mostShrinking ? Math.max(fall, RENEWAL.mostShrinking ** 4) : RENEWAL.mostShrinking;
    const floors = units.map((unit, i) => (this.isGuessed[i] ? 0 : shrinking * unit));
    const least = Array.from(units, (_, i) => Math.min(Math.abs(point.x[i] - this.origin[i]), 10 * floors[i]));
    this.compute(least);
    for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], floors[i]);
  }

  /** Whether derivatives tell enough, so that nothing need be sampled. */
  private get isExact(): boolean {
    return this.iterate.stacked.program.structure !== undefined;
  }

  /** A magnitude that is below `TINY.magnitude` may be the noise of a zero, unless f has fallen far on the way to it. */
  private isTiny(x: number): boolean {
    const hasFallen = Math.abs(this.iterate.point.f) < RENEWAL.fall * Math.abs(this.objectiveAtOrigin);
    return !hasFallen && x !== 0 && Math.abs(x) < TINY.magnitude;
  }

  private compute(least: number[]): void {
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
    const length = column.reduce(
      (least, entry) => Math.min(least, curvatureLength(entry, point, stacked.layout)),
      Infinity,
    );
    return length < Infinity ? Math.min(TINY.share * length, 1) : 0;
  }

  private read(least: number[]): void {
    const { stacked, point, units } = this.iterate;
    const found = new Equilibration(stacked, point, readSensitivities(this.iterate), least).units;
    this.isGuessed = found.map((unit) => !isUnit(unit));
    for (let i = 0; i < units.length; i++) {
      const size = Math.abs(point.x[i]);
      // Slopes alone overstate the unit of a weak variable that acts through a curved constraint.
      const isWeak = found[i] > UNITS.weak * size && found[i] < UNITS.nearlyZero * size;
      units[i] = isUnit(found[i]) ? (isWeak ? Math.sqrt(UNITS.weak * size * found[i]) : found[i]) : size || 1;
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
      units[i] = TINY.probe;
      probe.reset();
      least[i] = Math.max(least[i], this.curvedSize(probe.along(i)));
      units[i] = Math.max(unit, least[i]);
    }
    let found: number[] = [];
    for (let round = 0; round === 0 || (round < PROBE.rounds && pending.length > 0); round++) {
      probe.reset();
      for (const i of pending) table[i] = probe.along(i);
      found = new Equilibration(stacked, point, table, least).units;
      pending = [];
      for (let i = 0; i < units.length; i++) {
        const isUnseen = table[i].length === 0 && round === 0 && lower[i] < upper[i];
        if (!isUnseen && !isUnit(found[i])) continue;
        const ratio = isUnseen ? Math.max(PROBE.farther, 1 / units[i]) : found[i] / units[i];
        if (ratio < PROBE.trusted && ratio > 1 / PROBE.trusted) continue;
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
