import type { Grid } from "../../cones/grid";
import { UNITS } from "../local/settings";
import type { Point, Stacked } from "../local/stacked";
import { OBJECTIVE, type Sensitivity } from "./sensitivities";
import { coverOffDiagonals } from "./sizes";

const changeOver = ({ slope, quadratic }: Sensitivity, distance: number): number =>
  (slope + quadratic * distance) * distance;

/** The distance at which the change reaches `size`; Infinity for a size of 0, which says nothing. */
const distanceTo = ({ slope, quadratic }: Sensitivity, size: number): number =>
  size > 0 ? (2 * size) / (slope + Math.sqrt(slope * slope + 4 * quadratic * size)) : Infinity;

/** About how far a function goes along an axis before its curvature takes over; Infinity if it has none. */
export function curvatureLength(
  { position, slope, quadratic }: Sensitivity,
  { G, f }: Point,
  { mirror }: Grid,
): number {
  const isObjective = position === OBJECTIVE;
  if (quadratic === 0 || (!isObjective && mirror[position] !== position)) return Infinity;
  return slope / quadratic + Math.sqrt(Math.abs(isObjective ? f : G[position]) / quadratic);
}

/**
 * Finds each variable's unit: the shortest distance over which it changes some function by that function's own size.
 * A function's size is its value, or the most that one variable of known magnitude changes it by. No step depends on
 * the user's units, so the result scales with them.
 */
export class Equilibration {
  /** Infinity where nothing gave a unit. */
  readonly units: number[];
  /** By variable, a distance over which it surely moves; 0 if none is known. */
  private readonly known: number[];
  private readonly rowSizes: Float64Array;
  /** By row: it is linear in a single variable, like a bound, and so says nothing of that variable's unit. */
  private readonly isBound: boolean[];

  constructor(
    private readonly stacked: Stacked,
    private readonly point: Point,
    private readonly table: readonly Sensitivity[][],
    /** By variable, a magnitude that it has at least. */
    least: readonly number[],
  ) {
    const { lower, upper } = stacked.program;
    this.known = table.map((_, i) => this.magnitude(i, least[i]));
    this.rowSizes = new Float64Array(stacked.layout.rows);
    this.isBound = this.findBounds();
    this.sizeRows(this.known);
    let units = table.map((_, i) => Math.min(this.byConstraints(i, false), upper[i] - lower[i]));
    const objectiveSize = this.sizeObjective(units);
    units = units.map((unit, i) => this.plausible(i, this.withObjective(i, unit, objectiveSize)));
    units = units.map((unit, i) => (unit < Infinity ? unit : this.byNearBound(i)));
    if (units.includes(Infinity) || stacked.layout.length > stacked.layout.rows) {
      // The variables that have a unit now give a size to the rows that had none, and to those that are like bounds.
      const distances = units.map((unit, i) => (unit < Infinity ? unit : this.known[i]));
      this.sizeRows(distances);
      units = units.map((unit, i) =>
        unit < Infinity
          ? Math.min(unit, UNITS.offDiagonal * this.byConstraints(i, true))
          : Math.min(this.byConstraints(i, true), this.byEqualities(i, distances)),
      );
    }
    this.units = units.map((unit, i) => this.plausible(i, unit));
  }

  /** A slope that is only rounding gives an immense unit, but so does a start that is only nearly zero. */
  private plausible(i: number, unit: number): number {
    const size = Math.abs(this.point.x[i]);
    return size > 0 && unit < Infinity && unit * UNITS.implausible > Math.max(size, 1) ? Math.max(size, 1) : unit;
  }

  /** |xᵢ|, unless curvature shows that the origin is far away and means nothing. */
  private magnitude(i: number, least: number): number {
    const { layout, program } = this.stacked;
    const size = Math.max(Math.abs(this.point.x[i]), least);
    let magnitude = Math.min(size, program.upper[i] - program.lower[i]);
    for (const entry of this.table[i]) {
      const shortest = size * (entry.position === OBJECTIVE ? UNITS.leastByObjective : UNITS.leastByConstraint);
      magnitude = Math.min(magnitude, Math.max(curvatureLength(entry, this.point, layout), shortest));
    }
    return magnitude;
  }

  private findBounds(): boolean[] {
    const { rows, rowOf, mirror } = this.stacked.layout;
    const degrees = new Array<number>(rows).fill(0);
    for (const column of this.table) {
      for (const { position, quadratic } of column) {
        if (position !== OBJECTIVE && mirror[position] === position) degrees[rowOf[position]] += quadratic > 0 ? 2 : 1;
      }
    }
    return degrees.map((degree) => degree === 1);
  }

  private sizeRows(distances: readonly number[]): void {
    const { rows, diagonals, rowOf, mirror } = this.stacked.layout;
    const { rowSizes } = this;
    for (let row = 0; row < rows; row++) rowSizes[row] = Math.abs(this.point.G[diagonals[row]]);
    this.table.forEach((column, i) => {
      for (const entry of column) {
        const { position } = entry;
        if (position === OBJECTIVE || mirror[position] !== position) continue;
        rowSizes[rowOf[position]] = Math.max(rowSizes[rowOf[position]], changeOver(entry, distances[i]));
      }
    });
    // Outside the set, the violation may lie off the diagonal.
    if (Number.isNaN(this.point.f))
      coverOffDiagonals(this.point.G.map(Math.abs), this.stacked.layout, rowSizes, rowSizes.slice());
  }

  private byConstraints(i: number, withBounds: boolean): number {
    const { rowOf, columnOf } = this.stacked.layout;
    let least = Infinity;
    for (const entry of this.table[i]) {
      if (entry.position === OBJECTIVE) continue;
      const row = rowOf[entry.position];
      const column = columnOf[entry.position];
      if (!withBounds && (this.isBound[row] || this.isBound[column])) continue;
      least = Math.min(least, distanceTo(entry, Math.sqrt(this.rowSizes[row] * this.rowSizes[column])));
    }
    return least;
  }

  /** Where nothing else gives a unit and the variable is zero, a bound that is nearer than 1 does. */
  private byNearBound(i: number): number {
    const { lower, upper } = this.stacked.program;
    const near = [lower[i], upper[i]].map(Math.abs).filter((distance) => distance > 0 && distance < 1);
    return this.point.x[i] === 0 ? Math.min(...near) : Infinity;
  }

  private byEqualities(i: number, distances: readonly number[]): number {
    const A = this.stacked.program.linearEqualities?.A;
    let least = Infinity;
    for (let r = 0; A && r + 1 < A.starts.length; r++) {
      let [own, size] = [0, 0];
      for (let k = A.starts[r]; k < A.starts[r + 1]; k++) {
        if (A.indices[k] === i) own = Math.abs(A.values[k]);
        size = Math.max(size, Math.abs(A.values[k]) * distances[A.indices[k]]);
      }
      if (size > 0) least = Math.min(least, size / own);
    }
    return least;
  }

  /** |f|, or what one variable can change it by before a constraint or the curvature stops it. */
  private sizeObjective(units: readonly number[]): number {
    let size = Math.abs(this.point.f);
    this.table.forEach((column, i) => {
      const entry = column.at(-1);
      if (entry?.position !== OBJECTIVE) return;
      const free = Math.min(units[i], entry.slope / (2 * entry.quadratic), this.room(i, !entry.rises));
      size = Math.max(size, changeOver(entry, Math.max(this.known[i], free < Infinity ? free : 0)));
    });
    return size;
  }

  /** How far variable i can move up, or down, before a bound or a row like one stops it. */
  private room(i: number, up: boolean): number {
    const { layout, program } = this.stacked;
    const { x, G } = this.point;
    let room = up ? program.upper[i] - x[i] : x[i] - program.lower[i];
    for (const { position, slope, rises } of this.table[i]) {
      const isDiagonal = position !== OBJECTIVE && layout.mirror[position] === position;
      if (isDiagonal && rises === up && this.isBound[layout.rowOf[position]])
        room = Math.min(room, Math.abs(G[position]) / slope);
    }
    return room;
  }

  private withObjective(i: number, byConstraints: number, objectiveSize: number): number {
    const column = this.table[i];
    const entry = column.at(-1);
    if (entry?.position !== OBJECTIVE) return byConstraints;
    const byObjective = distanceTo(entry, objectiveSize);
    const plausible = Math.min(byObjective, 1);
    const isChance =
      byConstraints < UNITS.implausible * plausible && column.every((e) => e === entry || e.quadratic === 0);
    return isChance ? plausible : Math.min(byConstraints, byObjective);
  }
}
