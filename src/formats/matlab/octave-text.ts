// The arrays of Octave's text format, which its `save` writes by default.
import { describe } from "../../core/input";
import { parseReal } from "../numbers";
import { checkCount, type Full, MAX_ITEMS, type MatlabArray, type Sparse, type Variables } from "./array";
import { errorOnLine, type OctaveRecord, readCount, readRecords } from "./octave-records";

export const isOctaveText = (text: string): boolean =>
  /^[ \t]*[#%] *name: .*\n\s*[#%] *type: |^[#%] Created by Octave/m.test(text);

/** The body's numbers. A complex entry, "(1,2)", counts as two. */
function readNumbers({ name, type, body, line, isLast }: OctaveRecord, count: number): Float64Array {
  const numbers: number[] = [];
  for (const [text, line] of body) {
    for (const word of text.match(/[^\s(),]+/g) ?? []) {
      const number = /^(NaN|NA)$/.test(word) ? NaN : parseReal(word);
      if (number === undefined) throw errorOnLine(line, `${describe(word)} in ${name} is not a number`);
      numbers.push(number);
    }
  }
  if (numbers.length === count) return Float64Array.from(type.startsWith("float") ? numbers.map(Math.fround) : numbers);
  const cut = isLast && numbers.length < count ? "the file is cut short: " : "";
  throw errorOnLine(line, `${cut}${name} has ${numbers.length} numbers, but its size asks for ${count}`);
}

/** Of `count` entries, each with `indices` numbers before its value. */
function readEntries(
  record: OctaveRecord,
  count: number,
  indices = 0,
): { index: Float64Array[] } & Pick<Full, "re" | "im"> {
  const width = indices + (record.type.includes("complex") ? 2 : 1);
  const numbers = readNumbers(record, count * width);
  const parts = Array.from({ length: width }, (_, part) =>
    new Float64Array(count).map((_, k) => numbers[k * width + part]),
  );
  return { index: parts.slice(0, indices), re: parts[indices], im: parts[indices + 1] };
}

function readFull(record: OctaveRecord): Full {
  const { size, keys, name } = record;
  const { re, im } = readEntries(record, checkCount(name, size));
  if (!keys.has("rows")) return { kind: "full", size, re, im };
  // With "rows" and "columns", unlike "ndims", the entries run row by row.
  const [rows, columns] = size;
  const byColumn = (values: Float64Array): Float64Array =>
    values.map((_, k) => values[(k % rows) * columns + Math.floor(k / rows)]);
  return { kind: "full", size, re: byColumn(re), im: im && byColumn(im) };
}

function checkedSparse({ name, line }: OctaveRecord, matrix: Omit<Sparse, "kind">): Sparse {
  const isInside = (indices: ArrayLike<number>, side: number): boolean =>
    Array.from(indices).every((index) => Number.isInteger(index) && index >= 0 && index < matrix.size[side]);
  if (isInside(matrix.rows, 0) && isInside(matrix.columns, 1)) return { kind: "sparse", ...matrix };
  throw errorOnLine(line, `an entry of ${name} lies outside its size, ${matrix.size.join("×")}`);
}

function readSparse(record: OctaveRecord): Sparse {
  const { index, re, im } = readEntries(record, readCount(record, "nnz", record.keys.get("nnz")), 2);
  const [rows, columns] = index.map((indices) => indices.map((i) => i - 1));
  return checkedSparse(record, { size: record.size, rows, columns, re, im });
}

function readDiagonal(record: OctaveRecord): Sparse {
  const { re, im } = readEntries(record, Math.min(...record.size));
  const indices = re.map((_, k) => k);
  return checkedSparse(record, { size: record.size, rows: indices, columns: indices, re, im });
}

function readPermutation(record: OctaveRecord): Sparse {
  const order = readCount(record, "size", record.keys.get("size"));
  const moved = readNumbers(record, order).map((index) => index - 1);
  const fixed = moved.map((_, k) => k);
  const [rows, columns] = record.keys.get("orient") === "c" ? [moved, fixed] : [fixed, moved];
  return checkedSparse(record, { size: [order, order], rows, columns, re: moved.map(() => 1) });
}

/** Octave takes two numbers in a range as equal if they differ by less than this share. */
const RANGE_TOLERANCE = 3 * Number.EPSILON;

/** A limit is reached if an entry, or the count itself, misses it by rounding alone. */
function rangeLength(base: number, limit: number, step: number): number {
  if (step > 0 ? limit < base : limit > base) return 0;
  if (!Number.isFinite(step)) return 1;
  const length = (limit - base + step) / step;
  const nearest = Math.round(length);
  const last = base + (nearest - 1) * step;
  if (Math.abs(last - limit) < RANGE_TOLERANCE * Math.max(Math.abs(last), Math.abs(limit))) return nearest;
  return Math.floor(length + RANGE_TOLERANCE * Math.ceil(length));
}

function readRange(record: OctaveRecord): Full {
  const [base, limit, step] = readNumbers(record, 3);
  // With a step of 0, the limit is the count.
  const size = [1, step === 0 ? readCount(record, "length", `${limit}`) : rangeLength(base, limit, step)];
  const clamp = step > 0 ? Math.min : Math.max;
  const entry = (k: number): number => (k > 0 && step ? clamp(base + k * step, limit) : base);
  const re = new Float64Array(checkCount(record.name, size)).map((_, k) => entry(k));
  return { kind: "full", size, re: Number.isInteger(base) && Number.isInteger(step) ? re.map(Math.round) : re };
}

const toVariables = (records: OctaveRecord[]): Variables =>
  new Map(records.map((record) => [record.name, () => readArray(record)]));

/** An array of structs has a cell array for each field. */
function readStructs({ name, size, parts }: OctaveRecord): Variables[] {
  const itemsOf = (k: number): OctaveRecord[] =>
    parts.flatMap(({ name, parts }) => (parts[k] ? { ...parts[k], name } : []));
  return Array.from({ length: checkCount(name, size, MAX_ITEMS) }, (_, k) => toVariables(itemsOf(k)));
}

function readArray(record: OctaveRecord): MatlabArray {
  const { type, name, parts } = record;
  const isLogical = type.includes("bool");
  if (/^((float |u?int\d+ |bool |null_)?(complex )?(scalar|matrix)|bool)$/.test(type))
    return { ...readFull(record), isLogical };
  if (/^sparse .*matrix$/.test(type)) return { ...readSparse(record), isLogical };
  if (type.endsWith("diagonal matrix")) return readDiagonal(record);
  if (type === "permutation matrix") return readPermutation(record);
  if (type === "range" || type === "double_range") return readRange(record);
  if (type === "lazy_index") return readArray({ ...parts[0], name });
  if (type === "scalar struct") return { kind: "struct", items: [toVariables(parts)] };
  if (type === "struct") return { kind: "struct", items: readStructs(record) };
  if (type === "cell") {
    return { kind: "cell", items: parts.map((part, k) => () => readArray({ ...part, name: `${name}{${k + 1}}` })) };
  }
  return { kind: "other", what: type.endsWith("string") ? "text" : `of the type ${describe(type)}` };
}

export function openOctaveText(text: string): Variables {
  const records = readRecords(text);
  // Only the last array shows that the file is cut short, and the variables after it are missing.
  let last = records.at(-1);
  while (last?.parts.length) last = last.parts.at(-1);
  if (last && !last.type.endsWith("range")) readArray(last);
  return toVariables(records);
}
