/** What kind of mistake an {@link NlsdpError} reports. Later releases may add codes. */
export type ErrorCode =
  | "invalid-input"
  | "invalid-option"
  | "wrong-size"
  | "not-finite"
  | "not-symmetric"
  | "not-convex"
  | "not-smooth"
  | "wrong-derivative"
  | "syntax"
  | "unknown-name"
  | "too-large"
  | "no-webassembly"
  | "missing-dependency"
  | "no-connection"
  | "worker-failed"
  | "closed";

/** A place in a text, counted from 1. */
export interface Location {
  line: number;
  column?: number;
}

/** Bad input. The message names the place, the value and the rule. */
export class NlsdpError extends Error {
  override readonly name = "NlsdpError";
  readonly code: ErrorCode;
  /** Where the mistake is, when it is in a model's text or an SDPA file. */
  readonly location?: Location;

  constructor(code: ErrorCode, message: string, location?: Location) {
    super(message);
    this.code = code;
    if (location) this.location = location;
  }
}
