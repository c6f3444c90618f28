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

/** What a terminal obeys: control characters other than a tab and a line feed, and the marks that reorder text. */
const UNPRINTABLE = /[^\P{Cc}\t\n]|[\u2028-\u202e\u2066-\u2069]/gu;

/** Writes those characters as JSON would escape them, so that a user's text stays text. */
export const printable = (text: string): string =>
  text.replace(UNPRINTABLE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

/** Bad input. The message names the place, the value and the rule. */
export class NlsdpError extends Error {
  override readonly name = "NlsdpError";
  readonly code: ErrorCode;
  /** Where the mistake is, when it is in a text, such as a model or an SDPA file. */
  readonly location?: Location;

  constructor(code: ErrorCode, message: string, location?: Location) {
    super(printable(`${message}`));
    this.code = code;
    if (location) this.location = location;
  }
}
