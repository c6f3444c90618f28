import { NlsdpError } from "../core/errors";

/** An {@link NlsdpError} as plain data, to cross between threads or machines. */
export type ErrorData = Pick<NlsdpError, "code" | "message" | "location">;

export type Outcome<T> = { value: T } | { error: ErrorData };

/** Anything but an NlsdpError is no fault of the job's. */
export function toErrorData(error: unknown): ErrorData {
  if (!(error instanceof NlsdpError)) return { code: "worker-failed", message: `The solver failed: ${error}` };
  const { code, message, location } = error;
  return location ? { code, message, location } : { code, message };
}

export const fromErrorData = ({ code, message, location }: ErrorData): NlsdpError =>
  new NlsdpError(code, message, location);

export function attempt<T>(action: () => T): Outcome<T> {
  try {
    return { value: action() };
  } catch (error) {
    return { error: toErrorData(error) };
  }
}
