import { decodeText } from "../core/decode-text";
import { NlsdpError } from "../core/errors";
import { parseSdpa } from "../formats/sdpa/parse";
import { attempt, fromErrorData } from "../jobs/outcome";
import type { Job } from "../jobs/types";
import type { SdpProblem } from "../program/sdp/types";
import type { Source } from "./files";
import { parseJson } from "./json";

type TextFormat = "sparse" | "dense" | "model" | "job";
export type Format = TextFormat | "sedumi";

/** Other programs give the name .dat to either format. */
function parseEitherSdpa(text: string): SdpProblem {
  const dense = attempt(() => parseSdpa(text, { format: "dense" }));
  const sparse = attempt(() => parseSdpa(text, { format: "sparse" }));
  if ("value" in dense && "value" in sparse) {
    throw new NlsdpError("syntax", "The file reads as dense SDPA and as sparse SDPA. Say which with --format.");
  }
  if ("value" in dense) return dense.value;
  if ("value" in sparse) return sparse.value;
  throw fromErrorData(looksSparse(text) ? sparse.error : dense.error);
}

/** Most lines are four indices and a value. */
function looksSparse(text: string): boolean {
  const lines = text.split("\n").filter((line) => line.trim());
  return 2 * lines.filter((line) => /^\s*(\d+[\s,]+){4}[^\s,]+\s*$/.test(line)).length > lines.length;
}

/** For standard input and unknown extensions. An SDPA file starts with a number, a job with a brace. */
function formatOfText(text: string): TextFormat | "sdpa" {
  const first = /^[ \t]*([^\s"*#%!])/m.exec(text)?.[1] ?? "";
  if (first === "") throw new NlsdpError("syntax", "The file is empty, or has only comments.");
  if (first === "{") return "job";
  return /[\d+(]/.test(first) ? "sdpa" : "model";
}

const EXTENSIONS: [RegExp, TextFormat | "sdpa"][] = [
  [/\.dat-s(\.gz)?$/i, "sparse"],
  [/\.dat(\.gz)?$/i, "sdpa"],
  [/\.nlsdp(\.gz)?$/i, "model"],
  [/\.json(\.gz)?$/i, "job"],
];

/** The job that a problem file states. One in JSON is not yet checked. */
export function jobOfFile({ name, bytes }: Source, given: TextFormat | undefined): Job {
  const text = decodeText(bytes, "The file");
  const format = given ?? EXTENSIONS.find(([pattern]) => pattern.test(name))?.[1] ?? formatOfText(text);
  if (format === "model") return { model: text };
  if (format === "job") return parseJson(text) as Job;
  return { sdp: format === "sdpa" ? parseEitherSdpa(text) : parseSdpa(text, { format }) };
}
