import { type ErrorCode, type Location, NlsdpError } from "../../core/errors";

/** A stretch of the text, as offsets. */
export interface Span {
  start: number;
  end: number;
}

/** A longer line is shown around its mistake only. */
const WIDEST_EXCERPT = 100;
const LONGEST_QUOTE = 40;

export const spanning = (first: Span, last: Span): Span => ({ start: first.start, end: last.end });

/** A model's text, and the errors that point into it. */
export class Source {
  readonly text: string;
  /** The indices of the loops that are being unrolled. */
  readonly loops: { name: string; value: string }[] = [];
  private readonly lineStarts = [0];

  /** `text` is as `decodeText` leaves it. Word processors have line ends of their own besides. */
  constructor(text: string) {
    this.text = text.replace(/[\u0085\u2028\u2029]/g, "\n");
    for (let i = this.text.indexOf("\n"); i >= 0; i = this.text.indexOf("\n", i + 1)) this.lineStarts.push(i + 1);
  }

  locate({ start }: Span): Required<Location> {
    let [low, high] = [0, this.lineStarts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (this.lineStarts[middle] <= start) low = middle;
      else high = middle;
    }
    return { line: low + 1, column: start - this.lineStarts[low] + 1 };
  }

  /** A whole line. */
  spanOf(line: number): Span {
    const start = this.lineStarts[line - 1];
    const text = this.text.slice(start, (this.lineStarts[line] ?? this.text.length + 1) - 1);
    return { start: start + Math.max(0, text.search(/\S/)), end: start + text.trimEnd().length };
  }

  /** The text of a span on one short line, for use inside a sentence. */
  quote({ start, end }: Span): string {
    const text = printable(this.text.slice(start, Math.min(end, start + LONGEST_QUOTE)));
    return end - start > LONGEST_QUOTE ? `${text}…` : text;
  }

  /** Such as "i = 2, j = 1". */
  get pass(): string | undefined {
    return this.loops.map(({ name, value }) => `${name} = ${value}`).join(", ") || undefined;
  }

  error(span: Span, message: string, code: ErrorCode = "syntax"): NlsdpError {
    const location = this.locate(span);
    const place = `line ${location.line}, column ${location.column}`;
    const pass = this.pass ? ` In the loop, ${this.pass}.` : "";
    return new NlsdpError(code, `${place}: ${message}${pass}\n${this.excerpt(span, location.line)}`, location);
  }

  /** Runs `action`, and points at `span` any mistake that it reports without a place, with `advice` added. */
  at<T>(span: Span, action: () => T, advice?: string): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof NlsdpError) || error.location) throw error;
      throw this.error(span, advice ? `${error.message} ${advice}` : error.message, error.code);
    }
  }

  /** The line, and under it the carets. */
  private excerpt({ start, end }: Span, line: number): string {
    const lineStart = this.lineStarts[line - 1];
    const lineEnd = (this.lineStarts[line] ?? this.text.length + 1) - 1;
    const from = Math.max(lineStart, Math.min(start - WIDEST_EXCERPT / 2, lineEnd - WIDEST_EXCERPT));
    const to = Math.min(lineEnd, from + WIDEST_EXCERPT);
    const before = from > lineStart ? "…" : "";
    const shown = `${before}${printable(this.text.slice(from, to))}${to < lineEnd ? "…" : ""}`;
    const carets = "^".repeat(Math.max(1, Math.min(end, to) - start));
    return `  ${shown}\n  ${" ".repeat(before.length + start - from)}${carets}`;
  }
}

/** One column for each character, and nothing that a terminal would obey. */
const printable = (text: string): string => text.replace(/\s/g, " ").replace(/[\p{Cc}\p{Cf}\p{Cs}]/gu, "\uFFFD");
