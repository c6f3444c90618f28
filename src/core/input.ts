import { NlsdpError } from "./errors";
import { nearestName } from "./nearest-name";
import { fromDense, type SparseSystem } from "./sparse";
import { largestMagnitude } from "./vectors";

/** Triangles that differ by less than this share of their scale differ by rounding alone. */
export const SYMMETRY_TOLERANCE = 1e-9;
const LONGEST_QUOTE = 40;

/** What an array takes for its length. */
const isLength = (value: unknown): boolean => typeof value === "number" && value >>> 0 === value;

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (typeof value === "object" && value !== null && "length" in value && isLength(value.length));

/** A value as a message shows it. */
export function describe(value: unknown): string {
  if (typeof value === "string") {
    return JSON.stringify(value.length > LONGEST_QUOTE ? `${value.slice(0, LONGEST_QUOTE)}…` : value);
  }
  if (typeof value === "function") return "a function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Promise) return "a promise";
  return isList(value) ? `a list of ${value.length}` : "an object";
}

/** The error for a value that breaks a rule: "x0 is undefined, but must be a list of numbers." */
export const invalid = (place: string, value: unknown, rule: string): NlsdpError =>
  new NlsdpError("invalid-input", `${place} is ${describe(value)}, but must be ${rule}.`);

export const notANumber = (place: string, value: unknown): NlsdpError =>
  typeof value === "number"
    ? new NlsdpError("not-finite", `${place} is ${value}, but must be finite.`)
    : invalid(place, value, "a number");

/** What to tell someone who wrote `name` where only `known` names are allowed. */
export function suggest(name: string, known: readonly string[]): string {
  const nearest = nearestName(name, known);
  return nearest ? `Did you mean "${nearest}"?` : `The known ones are ${known.join(", ")}.`;
}

/** An object that has no fields but the `known` ones, so that a misspelt field is never silently ignored. */
export function readFields(value: unknown, place: string, known: readonly string[]): Record<string, unknown> {
  if (typeof value !== "object" || value === null || Array.isArray(value)) throw invalid(place, value, "an object");
  for (const name of Object.keys(value)) {
    if (known.includes(name)) continue;
    throw new NlsdpError("invalid-input", `${place} has the unknown field ${describe(name)}. ${suggest(name, known)}`);
  }
  return value as Record<string, unknown>;
}

export function readList(value: unknown, place: string, length?: number): ArrayLike<unknown> {
  if (!isList(value)) throw invalid(place, value, "a list");
  if (length !== undefined && value.length !== length) {
    throw new NlsdpError("wrong-size", `${place} has length ${value.length}, but must have length ${length}.`);
  }
  return value;
}

/** A copy of a list of finite numbers. */
export function readVector(value: unknown, place: string, length?: number): Float64Array {
  const list = readList(value, place, length);
  const vector = new Float64Array(list.length);
  for (let i = 0; i < list.length; i++) {
    if (!Number.isFinite(list[i])) throw notANumber(`${place}[${i}]`, list[i]);
    vector[i] = list[i] as number;
  }
  return vector;
}

/** Copies a list of rows of numbers into `out`, row by row. */
export function readMatrix(
  value: unknown,
  place: string,
  rows: number,
  columns: number,
  out: Float64Array = new Float64Array(rows * columns),
  offset = 0,
  mustBeFinite = true,
): Float64Array {
  const list = readList(value, place, rows);
  for (let i = 0; i < rows; i++) {
    const given = list[i];
    const row = isList(given) && given.length === columns ? given : readList(given, `${place}[${i}]`, columns);
    for (let j = 0; j < columns; j++) {
      const entry = row[j];
      const fits = typeof entry === "number" && (!mustBeFinite || Number.isFinite(entry));
      if (!fits) throw notANumber(`${place}[${i}][${j}]`, entry);
      out[offset + i * columns + j] = entry;
    }
  }
  return out;
}

/** Averages the two triangles of a matrix, and refuses it if they differ by more than `allowed`: by default, rounding. */
export function symmetrize(flat: Float64Array, offset: number, order: number, place: string, allowed?: number): void {
  for (let i = 1; i < order; i++) {
    for (let j = 0; j < i; j++) {
      const lower = flat[offset + i * order + j];
      const upper = flat[offset + j * order + i];
      if (lower === upper) continue;
      allowed ??= SYMMETRY_TOLERANCE * largestMagnitude(flat, offset, order * order);
      if (Math.abs(lower - upper) > allowed) {
        const entries = `entry [${j}][${i}] is ${upper}, and entry [${i}][${j}] is ${lower}`;
        throw new NlsdpError("not-symmetric", `${place} must be symmetric, but ${entries}.`);
      }
      flat[offset + i * order + j] = flat[offset + j * order + i] = lower / 2 + upper / 2;
    }
  }
}

/** An optional `{ A, b }` with `n` columns; `null` when there are no rows. */
export function readLinearSystem(value: unknown, place: string, n: number): SparseSystem | null {
  if (value === undefined || value === null) return null;
  const fields = readFields(value, place, ["A", "b"]);
  const b = readVector(fields.b, `${place}.b`);
  const A = readMatrix(fields.A, `${place}.A`, b.length, n);
  return b.length > 0 ? { A: fromDense(A, b.length, n), b } : null;
}
