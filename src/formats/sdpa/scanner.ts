import { type ErrorCode, NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";

const NEWLINE = 10;
const SPACE = 32;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const NINE = 57;
const EQUALS = 61;

/** Bit c − 32 is set for each of ( ) , ; and the space; the other brackets and blanks are tested one by one. */
const PUNCTUATION = 0x0800_1301;
const COMMENT_MARKS = '"*#%!';
/** Any number that C or Fortran prints. */
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
/** The sections that SCIP-SDP keeps in comments: a heading, then indices. To pass one over is to solve another problem. */
const EXTENSION =
  /\*+ *(integer|binar|rank[ _-]?(?:1|one))\w*(?: \w+)?[ \t*:]*(?:\n\s*\*.*){0,2}?(?:\n\s*\*\d|\n\s*\*[ \t]+\d+[ \t]*$|(?<=[*:] *)\d[\d *,]*$)/imy;
/** A whole number of up to 15 digits and a power of ten up to 1e15 are exact, so their quotient rounds correctly. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

function isSeparator(code: number): boolean {
  if (code < SPACE) return code !== NEWLINE;
  if (code < 64) return ((PUNCTUATION >> (code - SPACE)) & 1) === 1;
  if (code < 128) return (code | 32) === 123 || (code | 32) === 125;
  return /\s/.test(String.fromCharCode(code));
}

export const errorOnLine = (line: number, cause: string, code: ErrorCode = "syntax"): NlsdpError =>
  new NlsdpError(code, `SDPA file, line ${line}: ${cause}`, { line });

/** Reads the numbers of an SDPA file one by one, and counts its lines. */
export class Scanner {
  line = 1;
  position = 0;
  private wordStart = 0;

  constructor(readonly text: string) {}

  /** The word that `number` last read, as a message shows it. */
  get word(): string {
    return describe(this.text.slice(this.wordStart, this.position));
  }

  /** Moves to the next word on this line, and says whether there is one. */
  nextOnLine(): boolean {
    const { text } = this;
    for (; this.position < text.length; this.position++) {
      const code = text.charCodeAt(this.position);
      if (code >= MINUS && code <= NINE) return true;
      if (code === NEWLINE) return false;
      if (isSeparator(code)) continue;
      if (!COMMENT_MARKS.includes(text[this.position])) return true;
      this.skipComment();
      break;
    }
    return false;
  }

  /** Moves to the next word on this or a later line, and says whether there is one. */
  next(): boolean {
    const { line } = this;
    while (!this.nextOnLine()) {
      if (this.position >= this.text.length) {
        // A file that ends too soon is reported at its last word.
        this.line = line;
        return false;
      }
      this.position++;
      this.line++;
    }
    return true;
  }

  /** Reads the word here. NaN if it is no number. */
  number(): number {
    const { text } = this;
    let at = this.position;
    this.wordStart = at;
    const first = text.charCodeAt(at);
    if (first === MINUS || first === PLUS) at++;
    let whole = 0;
    let digits = 0;
    let point = -1;
    let code = NEWLINE;
    for (; at < text.length; at++) {
      code = text.charCodeAt(at);
      if (code >= ZERO && code <= NINE) {
        whole = 10 * whole + (code - ZERO);
        digits++;
      } else if (code === POINT && point < 0) point = digits;
      else break;
    }
    this.position = at;
    const ended = code === SPACE || code === NEWLINE || isSeparator(code);
    if (!ended || digits === 0 || digits > EXACT_DIGITS) return this.generalNumber();
    const magnitude = point < 0 ? whole : whole / POWERS_OF_TEN[digits - point];
    return first === MINUS ? 0 - magnitude : magnitude;
  }

  /** Reads the word here, which must be a finite number. */
  finite(name: string): number {
    const value = this.number();
    if (Number.isFinite(value)) return value;
    throw this.error(`${name} is ${this.word}, but must be a finite number.`, "not-finite");
  }

  /** Advice, if this line seems to write 0.25 as 0,25: it has commas between digits, and blanks between numbers. */
  decimalCommaHint(): string {
    const line = this.text.slice(this.text.lastIndexOf("\n", this.position - 1) + 1).split("\n", 1)[0];
    const isLikely = /\d,\d/.test(line) && /\d[\s;]+[+-]?\d/.test(line);
    return isLikely ? " A comma separates numbers; the decimal mark is a point." : "";
  }

  skipLine(): void {
    const end = this.text.indexOf("\n", this.position);
    this.position = end < 0 ? this.text.length : end;
  }

  error(cause: string, code?: ErrorCode): NlsdpError {
    return errorOnLine(this.line, cause, code);
  }

  private skipComment(): void {
    const start = this.position;
    this.skipLine();
    EXTENSION.lastIndex = start;
    const section = EXTENSION.exec(this.text)?.[1];
    if (!section) return;
    const name = describe(this.text.slice(start, this.position).trim()).slice(1, -1);
    const asked = /^r/i.test(section) ? "blocks of rank one" : "integer variables";
    throw this.error(
      `the section ${name} asks for ${asked}, which are not supported. Remove it to solve the relaxation.`,
    );
  }

  /** The rest of a word that has an exponent, many digits, or is no number at all. */
  private generalNumber(): number {
    const { text } = this;
    for (; this.position < text.length; this.position++) {
      const code = text.charCodeAt(this.position);
      if (code === NEWLINE || isSeparator(code) || (code === EQUALS && this.position > this.wordStart)) break;
    }
    let word = text.slice(this.wordStart, this.position);
    if (!NUMBER.test(word)) {
      word = word.replace(/d/i, "e").replaceAll("−", "-");
      if (!NUMBER.test(word)) return NaN;
    }
    // Adding zero turns −0, which JSON cannot hold, into 0.
    return Number(word) + 0;
  }
}
