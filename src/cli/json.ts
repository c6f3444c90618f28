import { createRequire } from "node:module";
import { decodeText } from "../core/decode-text";
import { NlsdpError } from "../core/errors";
import { invalid } from "../core/input";
import { DEEPEST } from "../jobs/pack";
import { fromStoredJob } from "../jobs/stored-job";
import type { Source } from "./files";

/** JSON5 takes what people and Python write (comments, a last comma, Infinity), and says where a fault is. */
function parseLeniently(text: string, firstLine: number): unknown {
  if (text.trim() === "") throw new NlsdpError("syntax", "The file is empty, but must hold JSON.");
  const JSON5: typeof import("json5") = createRequire(import.meta.url)("json5");
  try {
    return JSON5.parse(text);
  } catch (error) {
    const { message, lineNumber, columnNumber } = error as Error & { lineNumber: number; columnNumber: number };
    const [line, column] = [firstLine + lineNumber - 1, Math.max(columnNumber, 1)];
    const cause = message.replace(/^JSON5: | at \d+:\d+$/g, "").replace("invalid", "unexpected");
    throw new NlsdpError("syntax", `Bad JSON at line ${line}, column ${column}: ${cause}.`, { line, column });
  }
}

export function parseJson(input: string | Uint8Array, firstLine = 1): unknown {
  const text = decodeText(input, "The file");
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = parseLeniently(text, firstLine);
  }
  return text.includes("$number") ? fromStoredJob(value) : value;
}

/** A field "id" with a number, at any depth, or the like within a string. */
const NUMERIC_ID = /(\bid["']?\s*:\s*)(-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?)(?![\w.])/g;

/** The JSON of a job's id. A number keeps the digits that were written, which may be more than a double holds. */
export function idAsWritten(id: unknown, job: string | Uint8Array): string | undefined {
  if (typeof id !== "number") return typeof id === "object" ? undefined : JSON.stringify(id);
  const written: string[] = [];
  const numbered = decodeText(job).replace(NUMERIC_ID, (_, key, digits) => `${key}${written.push(digits) - 1}`);
  const own = written[written.length > 1 ? (parseJson(numbered) as { id: number }).id : 0];
  return Number(own) === id ? own : JSON.stringify(id);
}

/** Puts the file's name before the message of a mistake that `action` finds. */
export function inFile<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof NlsdpError)) throw error;
    const message = error.message.replace(/^(SDPA file,|At) (?=line)/, "").replace("the option decimal", "--decimal");
    throw new NlsdpError(error.code, `${name}: ${message}`, error.location);
  }
}

function isDeeper(value: unknown, levels: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return levels === 0 || Object.values(value).some((item) => isDeeper(item, levels - 1));
}

/** The value may go to a thread, and postMessage overflows the stack where nothing can catch it. */
export function parseShallow(bytes: Uint8Array): unknown {
  const value = parseJson(bytes);
  if (!isDeeper(value, DEEPEST)) return value;
  throw new NlsdpError("invalid-input", `The JSON is nested too deeply: the limit is ${DEEPEST} levels.`);
}

/** The object that a JSON file holds. */
export function parseObject({ name, bytes }: Source): Record<string, unknown> {
  return inFile(name, () => {
    const value = parseShallow(bytes);
    if (typeof value === "object" && value !== null && !Array.isArray(value)) return value as Record<string, unknown>;
    throw invalid("The JSON", value, "an object");
  });
}
