import type { Iterate } from "../iterate";
import { Equilibration } from "./equilibrate";
import { AxisProbe, OBJECTIVE, readSensitivities, type Sensitivity } from "./sensitivities";

const PROBING_ROUNDS = 4;
/** A probe is trusted for a unit that is within this factor of the one that it was taken with. */
const TRUSTED = 30;
/** A probe that sees nothing is repeated this much farther. */
const FARTHER = 1e4;
/** The units are measured again once a variable has moved this many of them, */
const FAR = 30;
/** or f has settled at this share of what it was. */
const COLLAPSED = 1e-3;
/** Near a solution values vanish by design, so a renewal may shrink a unit by this much at most. */
const MOST_SHRINKING = 1e-3;

/** Measures the units of an iterate's variables, and knows when they are out of date. */
export class UnitGauge {
  /** By variable, |∂²f/∂xᵢ²| where the units were measured; 0 where it is not known. */
  readonly curvature: Float64Array;
  private readonly origin: Float64Array;
  private objectiveAtOrigin = NaN;
  /** Variables for which nothing gave a unit. */
  private isGuessed: boolean[] = [];

  constructor(private readonly iterate: Iterate) {
    this.curvature = new Float64Array(iterate.program.n);
    this.origin = new Float64Array(iterate.program.n);
  }

  /** Needs G at the point. If the point is feasible, it needs f too, and ∇f if the problem gives it. */
  measure(): void {
    const { units, point } = this.iterate;
    for (let i = 0; i < units.length; i++) units[i] = Math.abs(point.x[i]) || 1;
    this.settle();
  }

  /** `gain` is the decrease of f that the last step promised. */
  isStale(gain: number): boolean {
    const { units, point } = this.iterate;
    const size = Math.abs(point.f);
    if (gain < 0.1 * size && size < COLLAPSED * Math.abs(this.objectiveAtOrigin)) return true;
    for (let i = 0; i < units.length; i++) {
      const moved = Math.abs(point.x[i] - this.origin[i]);
      if (moved > FAR * units[i] || (this.isGuessed[i] && moved > 0 && this.origin[i] === 0)) return true;
    }
    return false;
  }

  renew(): void {
    const { units, point } = this.iterate;
    const floors = units.map((unit, i) => (this.isGuessed[i] ? 0 : MOST_SHRINKING * unit));
    const typical = units.map((_, i) => Math.min(Math.abs(point.x[i] - this.origin[i]), 10 * floors[i]));
    this.settle(typical);
    for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], floors[i]);
  }

  private settle(typical?: Float64Array): void {
    const { program, point, linear } = this.iterate;
    const { problem } = program;
    const isExact = problem.hessian && problem.gradient && !problem.hessianIncludesObjective;
    const table = isExact ? this.read(typical) : this.probe(typical);
    table.forEach((column, i) => {
      const last = column.at(-1);
      this.curvature[i] = last?.position === OBJECTIVE ? 2 * last.bend : 0;
    });
    this.origin.set(point.x);
    this.objectiveAtOrigin = point.f;
    linear.equalities = undefined;
  }

  private read(typical?: Float64Array): Sensitivity[][] {
    const { program, point, units } = this.iterate;
    const table = readSensitivities(this.iterate);
    const found = new Equilibration(program, point, table, typical).units;
    this.isGuessed = found.map((unit) => !isUnit(unit));
    for (let i = 0; i < units.length; i++) units[i] = isUnit(found[i]) ? found[i] : Math.abs(point.x[i]) || 1;
    return table;
  }

  /** Probes at the units that it has, finds better ones, and probes again where they differ much. */
  private probe(typical?: Float64Array): Sensitivity[][] {
    const { program, point, units } = this.iterate;
    const { lower, upper } = program.problem;
    const probe = new AxisProbe(this.iterate);
    const table: Sensitivity[][] = new Array(units.length).fill([]);
    const lastRatio = new Array<number>(units.length).fill(1);
    let pending = table.map((_, i) => i).filter((i) => lower[i] < upper[i]);
    let found: number[] = [];
    for (let round = 0; round === 0 || (round < PROBING_ROUNDS && pending.length > 0); round++) {
      for (const i of pending) table[i] = probe.along(i);
      found = new Equilibration(program, point, table, typical).units;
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
    return table;
  }
}

/** Its square must neither overflow nor vanish. */
const isUnit = (unit: number): boolean => unit > 1e-100 && unit < 1e100;
