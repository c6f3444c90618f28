// The work of `nlsdp control` that runs in a thread.
import { staticOutputFeedback } from "../control/static-output-feedback";
import type { ControlOptions, ControlProgress, Plant } from "../control/types";
import { NlsdpError } from "../core/errors";
import type { Data } from "../formats/data";
import type { Unread, Variables } from "../formats/matlab/array";
import { availableKernel } from "../jobs/available-kernel";
import { kindOf } from "./data";
import type { Source } from "./files";
import { inFile, parseObject } from "./json";
import type { Host, Solved } from "./output";
import { formatDesign, precise } from "./summary";
import { inCommandTerms } from "./wording";

/** There are thousands of steps a second, so a line comes with each start, and else only this often. */
const LINE_MILLISECONDS = 500;

const row = (start: unknown, phase: string, iterations: unknown, best: string): string =>
  `${start}`.padStart(5) + phase.padStart(13) + `${iterations}`.padStart(12) + best.padStart(17);

function progressTable(print: (line: string) => void): (progress: ControlProgress) => void {
  let [shownStart, shownAt] = [0, 0];
  return ({ start, phase, iterations, best }) => {
    if (start === shownStart && performance.now() < shownAt + LINE_MILLISECONDS) return;
    if (shownStart === 0) print(row("start", "phase", "iterations", "best so far"));
    [shownStart, shownAt] = [start, performance.now()];
    print(row(start, phase, iterations, best === null ? "-" : precise(best)));
  };
}

/** The names that a plant's fields have, in any case: the design refuses those that are nearly right. */
const FIELD = /^(A|B1?|C1?|D[12][12]|Ts)$/i;

/** A workspace may hold a b beside its B, and anything else. */
const fieldsAmong = (names: string[]): string[] =>
  names.filter((name) => {
    const proper = name.slice(0, 1).toUpperCase() + name.slice(1).toLowerCase();
    return FIELD.test(name) && (name === proper || !names.includes(proper));
  });

/** The matrices stand at the top, or in the one struct that has an A. */
function findPlant<Value>(
  top: Map<string, Value>,
  fieldsOf: (value: Value) => Map<string, Value> | undefined,
): Map<string, Value> {
  if (top.has("A")) return top;
  const plants = [...top].filter(([, value]) => fieldsOf(value)?.has("A"));
  if (plants.length < 2) return (plants[0] && fieldsOf(plants[0][1])) ?? top;
  throw new NlsdpError(
    "invalid-input",
    `The file has several plants: ${plants.map(([name]) => name).join(", ")}. Save one alone.`,
  );
}

/** The fields of a variable that is one struct. One that is too large to read is none. */
function structOf(unread: Unread): Variables | undefined {
  try {
    const array = unread();
    return array.kind === "struct" && array.items.length === 1 ? array.items[0] : undefined;
  } catch (error) {
    if ((error as { code?: string }).code === "too-large") return undefined;
    throw error;
  }
}

async function readPlant(source: Source): Promise<object> {
  if (kindOf(source) !== "mat") {
    const fieldsOf = (value: unknown): Map<string, unknown> =>
      new Map(Object.entries(Array.isArray(value) || typeof value !== "object" ? {} : (value ?? {})));
    const top = fieldsOf(parseObject(source));
    return inFile(source.name, () => Object.fromEntries(findPlant(top, fieldsOf)));
  }
  const { openMat } = await import("../formats/matlab/open");
  const { toData } = await import("../formats/matlab/read-mat");
  return inFile(source.name, () => {
    const fields = findPlant(openMat(source.bytes), structOf);
    const read = (name: string): Data => toData((fields.get(name) as Unread)(), name, name !== "Ts");
    if (fields.has("A")) return Object.fromEntries(fieldsAmong([...fields.keys()]).map((name) => [name, read(name)]));
    const advice = "An ss object cannot be read: save its matrices, as A, B1, B, C1, C, D11, D12 and D21.";
    throw new NlsdpError("invalid-input", `The file has no A, at the top or in a struct. ${advice}`);
  });
}

export interface DesignInput {
  source: Source;
  options: ControlOptions;
  isVerbose: boolean;
  wantsJson: boolean;
}

export async function prepareDesign(input: DesignInput, { tell, goesOn }: Host): Promise<() => Solved> {
  const { source, options, isVerbose, wantsJson } = input;
  const plant = (await readPlant(source)) as Plant;
  const kernel = await availableKernel((warning) => tell({ warning }));
  const show = isVerbose ? progressTable(tell) : undefined;
  function onProgress(progress: ControlProgress): boolean {
    show?.(progress);
    return goesOn();
  }
  return () => {
    const result = inFile(source.name, () => staticOutputFeedback(kernel, plant, { ...options, onProgress }));
    result.message = inCommandTerms(result.message);
    return { status: result.status, report: wantsJson ? JSON.stringify(result) : formatDesign(result, options) };
  };
}
