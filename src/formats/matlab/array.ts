// What the readers of MATLAB's and Octave's files give. Entries run column by column, as in MATLAB.
import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";

interface Numeric {
  size: number[];
  re: Float64Array;
  im?: Float64Array;
  isLogical?: boolean;
}

export interface Full extends Numeric {
  kind: "full";
}

/** Entry k stands at (rows[k], columns[k]), counted from 0. */
export interface Sparse extends Numeric {
  kind: "sparse";
  rows: ArrayLike<number>;
  columns: ArrayLike<number>;
}

export type MatlabArray =
  | Full
  | Sparse
  | { kind: "cell"; items: Unread[] }
  | { kind: "struct"; items: Variables[] }
  /** `what` completes "f is …". */
  | { kind: "other"; what: string };

/** An array is read only when it is asked for, so that the rest of a workspace may hold anything, of any size. */
export type Unread = () => MatlabArray;
export type Variables = Map<string, Unread>;

/** The most entries in one variable: 512 MiB as doubles. */
export const MAX_ENTRIES = 2 ** 26;
/** The most cells and fields in one array. */
export const MAX_ITEMS = 2 ** 20;
/** Far deeper than any data. */
export const MAX_DEPTH = 16;

export const countOf = (size: number[]): number => size.reduce((count, length) => count * length, 1);

export function checkCount(name: string, size: number[], limit = MAX_ENTRIES): number {
  const count = countOf(size);
  // An empty array's other sizes are lengths of lists all the same.
  if (count <= limit && size.every((length) => length <= limit)) return count;
  const cause = `which is too large: the limit is ${limit.toLocaleString("en")} entries`;
  throw new NlsdpError("too-large", `${name} is ${size.slice(0, 8).join("×")}, ${cause}.`);
}

export function toFull(array: Full | Sparse, name: string): Full {
  if (array.kind === "full") return array;
  const { size, rows, columns, re, im, isLogical } = array;
  const count = checkCount(name, size);
  function scatter(values: Float64Array): Float64Array {
    const full = new Float64Array(count);
    for (let k = 0; k < values.length; k++) full[columns[k] * size[0] + rows[k]] = values[k];
    return full;
  }
  return { kind: "full", size, re: scatter(re), im: im && scatter(im), isLogical };
}

export function variableOf(variables: Variables, name: string): MatlabArray {
  const unread = variables.get(name);
  if (unread) return unread();
  const others = [...variables.keys()].slice(0, 20).join(", ") || "none";
  throw new NlsdpError("unknown-name", `The file has no variable ${describe(name)}. It has ${others}.`);
}

/** The error for an array that is not the `wanted` kind of thing. */
export function wrongKind(name: string, array: MatlabArray, wanted: string): NlsdpError {
  const kinds = { full: "a matrix", sparse: "a sparse matrix", cell: "a cell array", struct: "a struct" };
  const what = array.kind === "other" ? array.what : kinds[array.kind];
  return new NlsdpError("invalid-input", `${name} is ${what}, but must be ${wanted}.`);
}
