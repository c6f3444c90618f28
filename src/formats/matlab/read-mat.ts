import { NlsdpError } from "../../core/errors";
import { checkOptions } from "../../core/options";
import { type Data, type Entries, type MatrixData, simplest } from "../data";
import {
  checkCount,
  countOf,
  type Full,
  MAX_DEPTH,
  type MatlabArray,
  toFull,
  type Variables,
  variableOf,
  wrongKind,
} from "./array";
import { openMat } from "./open";

export interface MatOptions {
  /** Only these variables are read, and each must be there and hold numbers. By default, all that hold numbers. */
  names?: string[];
}

/** What a list costs, in entries, so that the limit holds for many short rows too. */
const LIST_COST = 4;

function page({ size: [rows, columns], re, im, isLogical }: Full, index: number, isRows: boolean): MatrixData {
  function arrange<Entry>(entries: Float64Array, convert: (entry: number) => Entry): Entries<Entry> {
    const matrix = new Array<Entry[]>(rows);
    for (let i = 0; i < rows; i++) {
      const row = new Array<Entry>(columns);
      for (let j = 0; j < columns; j++) row[j] = convert(entries[(index * columns + j) * rows + i]);
      matrix[i] = row;
    }
    return isRows ? matrix : simplest(matrix);
  }
  if (im) return { re: arrange(re, Number), im: arrange(im, Number) };
  return isLogical ? arrange(re, Boolean) : arrange(re, Number);
}

/** Passes over the arrays that hold no numbers. */
function readFields(fields: Variables, read: (array: MatlabArray, name: string) => Data): Record<string, Data> {
  const entries: [string, Data][] = [];
  for (const [name, unread] of fields) {
    try {
      entries.push([name, read(unread(), name)]);
    } catch (error) {
      if ((error as NlsdpError).code !== "invalid-input") throw error;
    }
  }
  return Object.fromEntries(entries);
}

/** One variable as a model's data. With `asRows`, every matrix is a list of rows of numbers, as a plant's are. */
export function toData(variable: MatlabArray, variableName: string, asRows = false): Data {
  let entries = 0;
  function convert(array: MatlabArray, name: string, depth: number, isRows: boolean): Data {
    if (depth > MAX_DEPTH) {
      throw new NlsdpError("invalid-input", `${variableName} is nested too deeply: the limit is ${MAX_DEPTH} levels.`);
    }
    if (array.kind === "other") throw wrongKind(name, array, "numbers");
    // A list of flat lists would pass for a matrix.
    if (array.kind === "cell")
      return array.items.map((item, k) => convert(item(), `${name}{${k + 1}}`, depth + 1, true));
    if (array.kind === "struct") {
      const readField = (value: MatlabArray, field: string): Data =>
        convert(value, `${name}.${field}`, depth + 1, asRows);
      const structs = array.items.map((fields) => readFields(fields, readField));
      return structs.length === 1 ? structs[0] : structs;
    }
    const [rows, , pages = 1, ...further] = array.size;
    if (countOf(further) !== 1) {
      throw new NlsdpError(
        "invalid-input",
        `${name} is ${array.size.join("×")}, but may have three dimensions at most.`,
      );
    }
    entries += checkCount(name, array.size) + LIST_COST * pages * (rows + 1);
    checkCount(`The count of the entries and rows of ${variableName}`, [entries]);
    const full = toFull({ ...array, isLogical: array.isLogical && !asRows }, name);
    if (pages === 1) return page(full, 0, isRows);
    return Array.from({ length: pages }, (_, k) => page(full, k, true));
  }
  return convert(variable, variableName, 0, asRows);
}

/**
 * The variables of a `.mat` file, from MATLAB (`-v6` or `-v7`), SciPy or Octave (its text format too), as data for
 * `parseModel` or as a plant. Cell arrays and three-dimensional arrays are lists of matrices.
 */
export function readMat(bytes: Uint8Array, options?: MatOptions): Record<string, Data> {
  const holds = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === "string");
  const { names } = checkOptions(options, { names: { text: "a list of names", holds } });
  const variables = openMat(bytes);
  if (!names) return readFields(variables, toData);
  return Object.fromEntries(names.map((name) => [name, toData(variableOf(variables, name), name)]));
}
