import type { Status } from "../core/types";
import { toErrorData } from "../jobs/outcome";

/** A line of the output of `nlsdp batch`. */
export interface BatchLine {
  status: Status | "error";
  json: string;
}

/** `id` is in JSON already. */
export function batchLine<Fields extends Pick<BatchLine, "status">>(fields: Fields, id?: string): BatchLine {
  const json = JSON.stringify(fields);
  return { status: fields.status, json: id === undefined ? json : `{"id":${id},${json.slice(1)}` };
}

export const errorLine = (error: unknown, origin: { file: string; line?: number }, id?: string): BatchLine =>
  batchLine({ ...origin, status: "error", error: toErrorData(error) }, id);
