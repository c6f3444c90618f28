// Level 5 MAT-files, which MATLAB's -v6 and -v7, Octave and SciPy write.
import { NlsdpError } from "../../core/errors";
import { checkCount, MAX_ITEMS, type MatlabArray, type Sparse, type Unread, type Variables } from "./array";
import { COMPRESSED, damaged, Elements, inflate, MATRIX, TAG_BYTES, viewOf } from "./elements";

export const HEADER_BYTES = 128;
/** Enough of a compressed array to hold its name. */
const HEAD_BYTES = 4096;
const MOST_DIMENSIONS = 64;

const CLASS = { cell: 1, struct: 2, sparse: 5, double: 6, uint64: 15, opaque: 17 };
const OTHER_CLASSES: Record<number, string | undefined> = { 3: "an object", 4: "text", 16: "a function handle" };
const COMPLEX = 0x800;
const LOGICAL = 0x200;

interface Head {
  flags: number;
  size: number[];
  name: string;
}

const textOf = (bytes: Uint8Array): string => new TextDecoder().decode(bytes.subarray(0, 256)).split("\0", 1)[0];

function readHead(elements: Elements): Head {
  const [flags] = elements.numbers("flags", 1);
  // An instance of a class, such as a table or an ss, has no size here.
  const size = (flags & 0xff) === CLASS.opaque ? [1, 1] : [...elements.numbers("sizes", undefined, MOST_DIMENSIONS)];
  if (size.length < 2 || !size.every((length) => Number.isInteger(length) && length >= 0)) {
    throw damaged(elements.place, `its size is "${size.join("×")}"`);
  }
  return { flags, size, name: textOf(elements.next("name").bytes) };
}

function readSparse(elements: Elements, { flags, size }: Head): Sparse {
  const { place } = elements;
  const indices = elements.numbers("rows", undefined, 2 ** 27);
  const starts = elements.numbers("columns", checkCount(place, [size[1] + 1]));
  const isAscending = starts.every((start, j) => Number.isInteger(start) && (j ? start >= starts[j - 1] : start === 0));
  const count = starts[size[1]];
  if (size.length > 2 || !isAscending || count > indices.length) throw damaged(place, "its columns are out of order");
  const rows = indices.subarray(0, count);
  if (!rows.every((row) => Number.isInteger(row) && row >= 0 && row < size[0])) {
    throw damaged(place, `an entry lies outside its ${size[0]} rows`);
  }
  const columns = new Int32Array(count);
  for (let j = 0; j < size[1]; j++) columns.fill(j, starts[j], starts[j + 1]);
  // MATLAB writes logical entries as bytes, and calls them doubles. They are all true.
  const re = flags & LOGICAL ? new Float64Array(count).fill(1) : elements.numbers("entries", count);
  const im = flags & COMPLEX ? elements.numbers("imaginary parts", count) : undefined;
  return { kind: "sparse", size, rows, columns, re, im, isLogical: (flags & LOGICAL) !== 0 };
}

function nextArray(elements: Elements, place: string): Unread {
  const { type, bytes } = elements.next("items");
  if (type !== MATRIX) throw damaged(place, `it has the type ${type}, which is not that of an array`);
  return () => readArray(new Elements(bytes, elements.isLittleEndian, place));
}

function readStructs(elements: Elements, size: number[]): Variables[] {
  const { place } = elements;
  const [width] = elements.numbers("fields' lengths", 1);
  const { bytes } = elements.next("fields' names");
  const fields = width >= 1 ? Math.floor(bytes.length / width) : 0;
  checkCount(place, [...size, Math.max(fields, 1)], MAX_ITEMS);
  const names = Array.from({ length: fields }, (_, k) => textOf(bytes.subarray(k * width, (k + 1) * width)));
  const readStruct = (): Variables => new Map(names.map((name) => [name, nextArray(elements, `${place}.${name}`)]));
  return Array.from({ length: checkCount(place, size) }, readStruct);
}

function readArray(elements: Elements): MatlabArray {
  const { place } = elements;
  if (elements.bytes.length === 0) return { kind: "full", size: [0, 0], re: new Float64Array(0) };
  const head = readHead(elements);
  const { flags, size } = head;
  const kind = flags & 0xff;
  // Octave gives a sparse logical array the class of a full one.
  if (kind === CLASS.sparse || (flags & LOGICAL && elements.startsWithIndices)) return readSparse(elements, head);
  if (kind >= CLASS.double && kind <= CLASS.uint64) {
    const count = checkCount(place, size);
    const re = elements.numbers("entries", count, count);
    const im = flags & COMPLEX ? elements.numbers("imaginary parts", count, count) : undefined;
    return { kind: "full", size, re, im, isLogical: (flags & LOGICAL) !== 0 };
  }
  if (kind === CLASS.struct) return { kind: "struct", items: readStructs(elements, size) };
  if (kind === CLASS.cell) {
    const length = checkCount(place, size, MAX_ITEMS);
    return { kind: "cell", items: Array.from({ length }, (_, k) => nextArray(elements, `${place}{${k + 1}}`)) };
  }
  if (kind !== CLASS.opaque) return { kind: "other", what: OTHER_CLASSES[kind] ?? `of the unknown class ${kind}` };
  elements.next("type");
  return { kind: "other", what: `an object of the class ${textOf(elements.next("class").bytes)}` };
}

/** The name of a top-level array, and its reader. `place` names it until its name is known. */
function openVariable(type: number, stored: Uint8Array, isLittleEndian: boolean, place: string): [string, Unread] {
  if (type !== MATRIX && type !== COMPRESSED) throw damaged(place, `it has the unknown type ${type}`);
  const start = type === MATRIX ? stored : inflate(stored, HEAD_BYTES, place);
  const { name } = readHead(new Elements(start.subarray(type === MATRIX ? 0 : TAG_BYTES), isLittleEndian, place));
  function read(): MatlabArray {
    if (type === MATRIX) return readArray(new Elements(stored, isLittleEndian, name));
    // Some writers pad the array. One that goes on further would escape the checksum.
    const limit = 2 * TAG_BYTES + viewOf(start).getUint32(4, isLittleEndian);
    const bytes = inflate(stored, limit, name);
    if (bytes.length === limit) throw damaged(name, "it unpacks to more than its stated length");
    return readArray(new Elements(bytes.subarray(TAG_BYTES), isLittleEndian, name));
  }
  return [name, read];
}

export function openBinary(bytes: Uint8Array, isLittleEndian: boolean): Variables {
  const view = viewOf(bytes);
  const variables: Variables = new Map();
  for (let at = HEADER_BYTES; at < bytes.length; ) {
    const place = `the variable at byte ${at}`;
    const end = at + TAG_BYTES + (at + TAG_BYTES > bytes.length ? 0 : view.getUint32(at + 4, isLittleEndian));
    if (end > bytes.length) {
      throw new NlsdpError("syntax", `The file is cut short: it has ${bytes.length} bytes, but ${place} needs ${end}.`);
    }
    const type = view.getUint32(at, isLittleEndian);
    const [name, read] = openVariable(type, bytes.subarray(at + TAG_BYTES, end), isLittleEndian, place);
    // The array without a name holds the insides of objects.
    if (name) variables.set(name, read);
    at = end;
  }
  return variables;
}
