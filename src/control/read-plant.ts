import { NlsdpError } from "../core/errors";
import { invalid, isList, readMatrix } from "../core/input";
import { type Rows, unflatten, zeros } from "./dense";
import type { System } from "./system";
import type { ControlObjective, Plant } from "./types";

/** The certificate of more states has so many entries that one Newton matrix does not fit in the kernel's memory. */
const MOST_STATES = 150;

/** A size, and where it comes from. */
export type Dimension = readonly [count: number, meaning: string];

function sizeOf(value: unknown, place: string): [number, number] {
  if (!isList(value) || !isList(value[0])) throw invalid(place, value, "a matrix, as a list of rows");
  if (value[0].length === 0) throw new NlsdpError("wrong-size", `${place} has no columns, but must have at least one.`);
  return [value.length, value[0].length];
}

export function readSized(value: unknown, place: string, rows: Dimension, columns: Dimension): Rows {
  checkSize(value, place, rows, columns);
  return unflatten(readMatrix(value, place, rows[0], columns[0]), rows[0]);
}

export function checkSize(value: unknown, place: string, [rows, row]: Dimension, [columns, column]: Dimension): void {
  const size = sizeOf(value, place);
  if (size[0] === rows && size[1] === columns) return;
  const rule = `${rows}×${columns}: a row for each ${row}, and a column for each ${column}`;
  throw new NlsdpError("wrong-size", `${place} is ${size.join("×")}, but must be ${rule}.`);
}

const FIELDS = ["A", "B1", "B", "C1", "C", "D11", "D12", "D21", "D22", "Ts"];

/** Other fields are ignored, so one that differs from a known one by case alone would be lost without a word. */
function checkFields(plant: object): void {
  for (const name of Object.keys(plant)) {
    const known = FIELDS.find((field) => field !== name && field.toLowerCase() === name.toLowerCase());
    if (known) throw new NlsdpError("invalid-input", `The plant has the field "${name}". Did you mean "${known}"?`);
  }
  for (const name of ["D22", "Ts"]) {
    if ([(plant as Record<string, unknown>)[name]].flat(2).every((entry) => !entry)) continue;
    throw new NlsdpError("invalid-input", `plant.${name} is not zero, and such plants cannot be designed for.`);
  }
}

/** MATLAB writes an absent matrix as []. */
const isAbsent = (value: unknown): boolean => value == null || (isList(value) && value.length === 0);

export function readPlant(plant: Plant, objective: ControlObjective, order: number): System {
  if (typeof plant !== "object" || plant === null || Array.isArray(plant)) {
    throw invalid("The plant", plant, "an object with the matrices A, B1, B, C1 and C");
  }
  checkFields(plant);
  const read = (name: keyof Plant, rows: Dimension, columns: Dimension): Rows =>
    name[0] === "D" && isAbsent(plant[name])
      ? zeros(rows[0], columns[0])
      : readSized(plant[name], `plant.${name}`, rows, columns);
  const size = (name: keyof Plant): [number, number] => sizeOf(plant[name], `plant.${name}`);

  const x: Dimension = [size("A")[0], "state"];
  if (x[0] + order > MOST_STATES) {
    throw new NlsdpError("too-large", `The closed loop has ${x[0] + order} states, and the limit is ${MOST_STATES}.`);
  }
  const u: Dimension = [size("B")[1], "input u"];
  const y: Dimension = [size("C")[0], "measurement y"];
  const [A, B, C] = [read("A", x, x), read("B", x, u), read("C", y, x)];
  if (objective === "decay") {
    return { A, B, C, B1: zeros(x[0], 1), C1: zeros(1, x[0]), D11: [[0]], D12: zeros(1, u[0]), D21: zeros(y[0], 1) };
  }
  const w: Dimension = [size("B1")[1], "disturbance w"];
  const z: Dimension = [size("C1")[0], "output z"];
  const [B1, C1] = [read("B1", x, w), read("C1", z, x)];
  return { A, B, C, B1, C1, D11: read("D11", z, w), D12: read("D12", z, u), D21: read("D21", y, w) };
}
