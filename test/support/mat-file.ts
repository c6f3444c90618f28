// Writes Level 5 MAT-files for the tests, from the format's specification.
import { deflateSync } from "node:zlib";

/** The data type, the width and the setter of each way to store numbers. */
const STORES = {
  int8: [1, 1, "setInt8"],
  uint8: [2, 1, "setUint8"],
  int16: [3, 2, "setInt16"],
  uint16: [4, 2, "setUint16"],
  int32: [5, 4, "setInt32"],
  uint32: [6, 4, "setUint32"],
  single: [7, 4, "setFloat32"],
  double: [9, 8, "setFloat64"],
  int64: [12, 8, "setBigInt64"],
  uint64: [13, 8, "setBigUint64"],
};
export const STORE_NAMES = Object.keys(STORES);

const columnsOf = (rows) => (rows[0] ?? []).map((_, j) => rows.map((row) => row[j]));
const sizeOf = (rows) => [rows.length, rows[0]?.length ?? 0];
const flat = (rows) => columnsOf(rows).flat();

// An array is its class, its size, and a function that writes its elements. A number or a list of rows stands for `full`.
export const full = (rows, { im, store = "double", kind = 6, size = sizeOf(rows) } = {}) => ({
  flags: kind | (im ? 0x800 : 0),
  size,
  body: (out) => [rows, ...(im ? [im] : [])].map((part) => out.numbers(store, flat(part))),
});

export const pages = (...matrices) => ({
  flags: 6,
  size: [...sizeOf(matrices[0]), matrices.length],
  body: (out) => [out.numbers("double", matrices.flatMap(flat))],
});

export function sparse(rows, { im, logical = false, size = sizeOf(rows) } = {}) {
  const places = columnsOf(rows).map((column, j) =>
    column.flatMap((entry, i) => (entry || im?.[i][j] ? [[i, j]] : [])),
  );
  const starts = [0];
  for (const column of places) starts.push(starts.at(-1) + column.length);
  const values = (part) => places.flat().map(([i, j]) => part[i][j]);
  return {
    flags: 5 | (im ? 0x800 : 0) | (logical ? 0x200 : 0),
    size,
    body: (out) => [
      out.numbers(
        "int32",
        places.flat().map(([i]) => i),
      ),
      out.numbers("int32", starts),
      logical ? out.element(9, Buffer.from(values(rows))) : out.numbers("double", values(rows)),
      ...(im ? [out.numbers("double", values(im))] : []),
    ],
  };
}

export const text = (letters) => ({
  flags: 4,
  size: [1, letters.length],
  body: (out) => [out.element(16, Buffer.from(letters))],
});
export const cell = (...items) => ({
  flags: 1,
  size: [1, items.length],
  body: (out) => items.map((item) => out.array(item)),
});

export const struct = (fields) => ({
  flags: 2,
  size: [1, 1],
  body: (out) => [
    out.numbers("int32", [32]),
    out.element(
      1,
      Buffer.from(
        Object.keys(fields)
          .map((name) => name.padEnd(32, "\0"))
          .join(""),
      ),
    ),
    ...Object.values(fields).map((value) => out.array(value)),
  ],
});

/** An instance of a class, which has no size. */
export const object = (name) => ({
  flags: 17,
  body: (out) => [out.element(1, Buffer.from("MCOS")), out.element(1, Buffer.from(name)), out.array(1)],
});

class Writer {
  constructor(readonly isLittleEndian) {}

  raw(store, values) {
    const [, width, set] = STORES[store];
    const view = new DataView(new ArrayBuffer(width * values.length));
    for (const [k, value] of values.entries())
      view[set](k * width, set.includes("Big") ? BigInt(value) : value, this.isLittleEndian);
    return Buffer.from(view.buffer);
  }

  element(type, bytes) {
    const isSmall = bytes.length > 0 && bytes.length <= 4;
    const whole = Buffer.concat([
      this.raw("uint32", isSmall ? [(bytes.length << 16) | type] : [type, bytes.length]),
      bytes,
    ]);
    return type === 15 ? whole : Buffer.concat([whole], 8 * Math.ceil(whole.length / 8));
  }

  numbers(store, values) {
    return this.element(STORES[store][0], this.raw(store, values));
  }

  array(value, name = "") {
    const { flags, size, body } = value.body ? value : full(typeof value === "number" ? [[value]] : value);
    const head = [this.numbers("uint32", [flags, 0]), ...(size ? [this.numbers("int32", size)] : [])];
    return this.element(14, Buffer.concat([...head, this.element(1, Buffer.from(name)), ...body(this)]));
  }
}

/** `change` may alter each variable's bytes before they are compressed. */
export function matFile(variables, { compressed = true, bigEndian = false, change = (bytes) => bytes } = {}) {
  const out = new Writer(!bigEndian);
  const arrays = Object.entries(variables).map(([name, value]) => change(out.array(value, name)));
  return Buffer.concat([
    Buffer.from("MATLAB 5.0 MAT-file".padEnd(124)),
    out.raw("uint16", [0x0100, 0x4d49]),
    ...arrays.map((array) => (compressed ? out.element(15, deflateSync(array)) : array)),
  ]);
}
