import { NlsdpError } from "../core/errors";
import { invalid, isList, readMatrix } from "../core/input";
import type { Kernel } from "../kernel/kernel";
import { Dense } from "../systems/dense";
import { MATRICES, type System } from "../systems/plant";
import type { ControlObjective, Plant } from "./types";

/** The Hamiltonian test alone takes tens of seconds at this size. */
const MOST_STATES = 1000;

/** A size, and where it comes from. */
export type Dimension = readonly [count: number, meaning: string];

/** As a list of rows. MATLAB's jsonencode writes a 1×1 matrix as a number, and both a row and a column as a flat list. */
function asRows(value: unknown, place: string, isRow: boolean): ArrayLike<ArrayLike<unknown>> {
  const list = typeof value === "number" ? [value] : value;
  if (!isList(list) || list.length === 0) throw invalid(place, value, "a matrix, as a list of rows");
  if (!isList(list[0])) return isRow ? [list] : Array.from(list, (entry) => [entry]);
  if (list[0].length === 0) throw new NlsdpError("wrong-size", `${place} has no columns, but must have at least one.`);
  return list as ArrayLike<ArrayLike<unknown>>;
}

export function sizedRows(
  value: unknown,
  place: string,
  [rows, row]: Dimension,
  [columns, column]: Dimension,
): ArrayLike<unknown> {
  const given = asRows(value, place, rows === 1);
  if (given.length === rows && given[0].length === columns) return given;
  const rule = `${rows}×${columns}: a row for each ${row}, and a column for each ${column}`;
  throw new NlsdpError("wrong-size", `${place} is ${given.length}×${given[0].length}, but must be ${rule}.`);
}

export const readSized = (kernel: Kernel, value: unknown, place: string, rows: Dimension, columns: Dimension): Dense =>
  new Dense(
    kernel,
    rows[0],
    columns[0],
    readMatrix(sizedRows(value, place, rows, columns), place, rows[0], columns[0]),
  );

/** MATLAB writes an absent matrix as [], and takes 0 for a zero D of any size. */
const isZero = (value: unknown): boolean =>
  value == null || value === 0 || (isList(value) && (value.length === 0 || (value.length === 1 && isZero(value[0]))));

/** Other fields are ignored, so one that differs from a known one by case alone would be lost without a word. */
function checkFields(plant: Plant): void {
  if (typeof plant !== "object" || plant === null || Array.isArray(plant)) {
    throw invalid("The plant", plant, "an object with the matrices A, B1, B, C1 and C");
  }
  for (const name of Object.keys(plant)) {
    const known = [...MATRICES, "Ts"].find((field) => field !== name && field.toLowerCase() === name.toLowerCase());
    if (known) throw new NlsdpError("invalid-input", `The plant has the field "${name}". Did you mean "${known}"?`);
  }
}

/** MATLAB's −1, for a period that is not given, counts time in steps. */
function readPeriod(value: unknown): number {
  if (isList(value) && value.length === 1) return readPeriod(value[0]);
  if (isZero(value)) return 0;
  if (typeof value === "number" && ((value > 0 && value < Infinity) || value === -1)) return Math.abs(value);
  throw invalid(
    "plant.Ts",
    value,
    "the sampling period: a positive number, −1 if it is unknown, or 0 for continuous time",
  );
}

export function readPlant(kernel: Kernel, plant: Plant, objective: ControlObjective, order: number): System {
  checkFields(plant);
  type Name = (typeof MATRICES)[number];
  const zeros = ([rows]: Dimension, [columns]: Dimension): Dense => new Dense(kernel, rows, columns);
  const read = (name: Name, rows: Dimension, columns: Dimension): Dense =>
    name[0] === "D" && isZero(plant[name])
      ? zeros(rows, columns)
      : readSized(kernel, plant[name], `plant.${name}`, rows, columns);
  const x: Dimension = [asRows(plant.A, "plant.A", false).length, "state"];
  if (x[0] + order > MOST_STATES) {
    throw new NlsdpError("too-large", `The closed loop has ${x[0] + order} states, and the limit is ${MOST_STATES}.`);
  }
  const inputs = (name: Name, meaning: string): Dimension => [
    asRows(plant[name], `plant.${name}`, x[0] === 1)[0].length,
    meaning,
  ];
  const outputs = (name: Name, meaning: string): Dimension => [
    asRows(plant[name], `plant.${name}`, x[0] > 1).length,
    meaning,
  ];
  const [u, y] = [inputs("B", "input u"), outputs("C", "measurement y")];
  const loop = {
    A: read("A", x, x),
    B: read("B", x, u),
    C: read("C", y, x),
    D22: read("D22", y, u),
    Ts: readPeriod(plant.Ts),
  };
  const isDecay = objective === "decay";
  const [w, z]: Dimension[] = isDecay
    ? [
        [1, ""],
        [1, ""],
      ]
    : [inputs("B1", "disturbance w"), outputs("C1", "output z")];
  const port: typeof read = isDecay ? (_, rows, columns) => zeros(rows, columns) : read;
  return {
    ...loop,
    B1: port("B1", x, w),
    C1: port("C1", z, x),
    D11: port("D11", z, w),
    D12: port("D12", z, u),
    D21: port("D21", y, w),
  };
}
