// The data elements of a Level 5 MAT-file, after MathWorks' "MAT-File Format": a type, a length, and so many bytes.
import { Inflate } from "pako";
import { MAX_TEXT_BYTES } from "../../core/decode-text";
import { NlsdpError } from "../../core/errors";

const INT32 = 5;
export const MATRIX = 14;
export const COMPRESSED = 15;
export const TAG_BYTES = 8;
/** No deflated stream grows by more. */
const LARGEST_RATIO = 1032;

type Getter = (view: DataView, at: number, isLittleEndian: boolean) => number;

/** The width and the reader of each numeric type. MATLAB stores whole doubles in the narrowest that holds them. */
const NUMBER_TYPES: Record<number, [number, Getter] | undefined> = {
  1: [1, (view, at) => view.getInt8(at)],
  2: [1, (view, at) => view.getUint8(at)],
  3: [2, (view, at, order) => view.getInt16(at, order)],
  4: [2, (view, at, order) => view.getUint16(at, order)],
  5: [4, (view, at, order) => view.getInt32(at, order)],
  6: [4, (view, at, order) => view.getUint32(at, order)],
  7: [4, (view, at, order) => view.getFloat32(at, order)],
  9: [8, (view, at, order) => view.getFloat64(at, order)],
  12: [8, (view, at, order) => Number(view.getBigInt64(at, order))],
  13: [8, (view, at, order) => Number(view.getBigUint64(at, order))],
};

export interface Element {
  type: number;
  bytes: Uint8Array;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const damaged = (place: string, cause: string): NlsdpError =>
  new NlsdpError("syntax", `The file is damaged in ${place}: ${cause}.`);

/** Reads the elements inside one array, in turn. `place` names the array in messages. */
export class Elements {
  private at = 0;
  private readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    readonly isLittleEndian: boolean,
    readonly place: string,
  ) {
    this.view = viewOf(bytes);
  }

  /** Whether the next element holds 32-bit integers, and another follows it. */
  get startsWithIndices(): boolean {
    const ahead = new Elements(this.bytes.subarray(this.at), this.isLittleEndian, this.place);
    return ahead.next("entries").type === INT32 && ahead.at + TAG_BYTES <= ahead.bytes.length;
  }

  /** `what` is the element that is due. */
  next(what: string): Element {
    const { at, bytes, view, isLittleEndian } = this;
    if (at + TAG_BYTES > bytes.length) throw damaged(this.place, `it ends before its ${what}`);
    const word = view.getUint32(at, isLittleEndian);
    // Up to four bytes stand in the tag itself, with their count in the upper half of its first word.
    const isSmall = word > 0xffff;
    const [start, length] = isSmall ? [at + 4, word >>> 16] : [at + TAG_BYTES, view.getUint32(at + 4, isLittleEndian)];
    if (isSmall ? length > 4 : start + length > bytes.length) throw damaged(this.place, `it ends within its ${what}`);
    this.at += TAG_BYTES + (isSmall ? 0 : 8 * Math.ceil(length / 8));
    return { type: word & 0xffff, bytes: bytes.subarray(start, start + length) };
  }

  /** The first `count` numbers of the next element; by default all, up to `most`. */
  numbers(what: string, count?: number, most = Infinity): Float64Array {
    const { type, bytes } = this.next(what);
    const [width, get] = NUMBER_TYPES[type] ?? [];
    if (!width || !get) throw damaged(this.place, `its ${what} have the unknown type ${type}`);
    const length = Math.floor(bytes.length / width);
    if (length < (count ?? 0) || length > most) throw damaged(this.place, `its ${what} are ${length} in number`);
    const view = viewOf(bytes);
    const numbers = new Float64Array(count ?? length);
    for (let k = 0; k < numbers.length; k++) numbers[k] = get(view, k * width, this.isLittleEndian);
    return numbers;
  }
}

/** The first `length` bytes of a zlib stream, or all of a shorter one. Its checksum is tested if it ends by then. */
export function inflate(deflated: Uint8Array, length: number, place: string): Uint8Array {
  if (length > MAX_TEXT_BYTES) {
    const sizes = `${Math.ceil(length / 2 ** 20)} MiB, and the limit is ${MAX_TEXT_BYTES / 2 ** 20} MiB`;
    throw new NlsdpError("too-large", `${place} is too large: it unpacks to ${sizes}.`);
  }
  const bytes = new Uint8Array(Math.min(length, LARGEST_RATIO * deflated.length));
  const inflater = new Inflate({ chunkSize: Math.min(length + 1, 2 ** 16) });
  let filled = 0;
  inflater.onData = (chunk) => {
    bytes.set(chunk.subarray(0, bytes.length - filled), filled);
    filled += chunk.length;
    // pako has no other way to stop.
    if (filled > bytes.length) throw bytes;
  };
  try {
    inflater.push(deflated, true);
  } catch (error) {
    if (error === bytes) return bytes;
    throw error;
  }
  if (inflater.err || !inflater.ended) throw damaged(place, `it does not unpack (${inflater.msg || "it ends early"})`);
  return bytes.subarray(0, filled);
}
