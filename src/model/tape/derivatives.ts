import { tooLarge } from "../graph/node";

/** At 12 bytes each, 768 MiB. */
const MAX_DERIVATIVES = 2 ** 26;

/** `array`, or a copy with room for at least `length` entries. */
export function withRoom<A extends Int32Array | Uint8Array | Float64Array>(array: A, length: number): A {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => A)(Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/**
 * The gradient of each entry on the tape, as a sparse row. A row's pattern is found once, as the union of other rows'
 * patterns; after that only its values change, as combinations of those rows. The variables of a row are the unknowns,
 * and after them the intermediates, of which there are never more.
 */
export class Derivatives {
  /** Row r holds ∂/∂x[variables[p]] in values[p], for p from first[r] up to end[r], in no special order. */
  first = new Int32Array(0);
  end = new Int32Array(0);
  variables = new Int32Array(0);
  values = new Float64Array(0);
  /** Workspace: for each variable, where it lies in the row or the list at hand. */
  readonly place: Int32Array;
  /** The number of derivatives. */
  size = 0;
  private readonly includedIn: Int32Array;
  private patterns = 1;
  private rowCount = 0;
  private rowStart = 0;
  private limit = MAX_DERIVATIVES;
  /** Where the variables have their derivatives of 1. */
  private units: number[] = [];

  constructor(readonly unknowns: number) {
    this.place = new Int32Array(2 * unknowns);
    this.includedIn = new Int32Array(2 * unknowns);
  }

  /** Forgets all patterns but those of the unknowns themselves. */
  restart(): void {
    this.size = this.rowStart = 0;
    this.units = [];
    this.patterns++;
    this.variables = withRoom(this.variables, 2 * this.unknowns);
    for (let i = 0; i < this.unknowns; i++) this.makeUnit(1 + i, i);
  }

  /** Runs `find`, which is refused as too large once there are more derivatives than this. */
  within<T>(limit: number, find: () => T): T {
    this.limit = Math.min(limit, MAX_DERIVATIVES);
    try {
      return find();
    } finally {
      this.limit = MAX_DERIVATIVES;
    }
  }

  /** Makes `row` that of an unknown or an intermediate. */
  makeUnit(row: number, coordinate: number): void {
    this.units.push(this.size);
    this.includeVariable(coordinate);
    this.closePattern(row);
  }

  swap(a: number, b: number): void {
    const { first, end } = this;
    [first[a], first[b], end[a], end[b]] = [first[b], first[a], end[b], end[a]];
  }

  /** Adds empty rows, and returns the index of the first. */
  addRows(count: number): number {
    this.rowCount += count;
    this.first = withRoom(this.first, this.rowCount);
    this.end = withRoom(this.end, this.rowCount);
    return this.rowCount - count;
  }

  length(row: number): number {
    return this.end[row] - this.first[row];
  }

  checkRoom(count: number): void {
    if (this.size + count > this.limit) throw tooLarge("nonzero derivatives", this.size + count, this.limit);
  }

  /** Adds a variable to the pattern being built. */
  includeVariable(variable: number): void {
    if (this.includedIn[variable] === this.patterns) return;
    this.includedIn[variable] = this.patterns;
    if (this.size === this.variables.length) {
      this.checkRoom(1);
      this.variables = withRoom(this.variables, Math.max(this.size + 1, 16));
    }
    this.variables[this.size++] = variable;
  }

  /** Adds the variables of a row to the pattern being built. */
  include(source: number): void {
    for (let p = this.first[source]; p < this.end[source]; p++) this.includeVariable(this.variables[p]);
  }

  /** Gives the pattern that was built to a row. */
  closePattern(row: number): void {
    this.first[row] = this.rowStart;
    this.end[row] = this.size;
    this.rowStart = this.size;
    this.patterns++;
  }

  /** The variables that any of these rows has. */
  union(rows: Int32Array, from = 0, to = rows.length): Int32Array {
    for (let r = from; r < to; r++) this.include(rows[r]);
    const pattern = this.variables.slice(this.rowStart, this.size);
    this.size = this.rowStart;
    this.patterns++;
    return pattern;
  }

  /** Makes room for the values of the patterns found so far. */
  allocateValues(): void {
    if (this.values.length === this.size) return;
    const values = new Float64Array(this.size);
    values.set(this.values);
    for (const p of this.units) values[p] = 1;
    this.values = values;
  }

  /** Zeroes the rows whose patterns were found from that of one row to that of another. */
  clear(firstRow: number, lastRow = firstRow): void {
    if (lastRow >= firstRow) this.values.fill(0, this.first[firstRow], this.end[lastRow]);
  }

  /** Makes `row` the one that `add` adds to. */
  open(row: number): void {
    const { place, variables } = this;
    for (let p = this.first[row], end = this.end[row]; p < end; p++) place[variables[p]] = p;
  }

  add(factor: number, source: number): void {
    const { place, variables, values } = this;
    for (let p = this.first[source], end = this.end[source]; p < end; p++) {
      values[place[variables[p]]] += factor * values[p];
    }
  }

  /** row = factor·source, for a row whose pattern was made from that source alone. */
  copy(row: number, factor: number, source: number): void {
    const { values } = this;
    for (let p = this.first[source], end = this.end[source], to = this.first[row]; p < end; p++) {
      values[to++] = factor * values[p];
    }
  }

  /** Makes `place` give each variable's index in this list. */
  index(list: Int32Array): void {
    for (let v = 0; v < list.length; v++) this.place[list[v]] = v;
  }

  /** Writes factor·row into a dense row that starts at `offset`, and whose variables `index` was given. */
  scatter(row: number, factor: number, dense: Float64Array, offset: number): void {
    const { place, variables, values } = this;
    for (let p = this.first[row], end = this.end[row]; p < end; p++) {
      dense[offset + place[variables[p]]] = factor * values[p];
    }
  }
}
