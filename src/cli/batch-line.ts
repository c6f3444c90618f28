import type { Status } from "../core/types";
import { toErrorData } from "../jobs/outcome";

/** A line of the output of `nlsdp batch`. */
export interface BatchLine {
  status: Status | "error";
  json: string;
}

export function errorLine(error: unknown, origin: { id?: unknown; file: string; line?: number }): BatchLine {
  return { status: "error", json: JSON.stringify({ ...origin, status: "error", error: toErrorData(error) }) };
}
