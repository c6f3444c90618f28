import { adviceOnSymbol } from "./advice";
import type { Source, Span } from "./source";

export interface Token extends Span {
  /** A "separator" is the space between two entries of a row; the text ends with an "end". */
  kind: "number" | "name" | "string" | "symbol" | "separator" | "newline" | "end";
  /** A symbol in its plain spelling; a string without its quotes. */
  text: string;
}

const BLANK = /[^\S\n]+|%.*/y;
const CONTINUATION = /(?:\.\.\.|…).*\n?/y;
/** The point in `2.^x` belongs to the operator. An i or a j makes the number imaginary. */
const NUMBER = /(?:\d+(?:\.(?![*/\\^']|\.\.)\d*)?|\.\d+)(?:[eEdD][-+−–]?\d+)?(?:[ij](?![\p{L}\d_]))?/uy;
/** Modifier letters are left out, so that `Aᵀ` is not one name. */
const NAME = /[\p{Lu}\p{Ll}\p{Lo}_][\p{Lu}\p{Ll}\p{Lo}\p{Mn}\d_]*/uy;
const STRING = /['‘’′][^'‘’′\n]*['‘’′]|["“”][^"“”\n]*["“”]/y;
const SYMBOL = /<<|>>|[<>=~!]=|&&|\|\||\.[*/\\^']|\*(?!\*)|=(?![<>])|[-+/\\^'()[\]{},;:<>~!&|≠−–‐‑∗’′≤≥⩽⩾⪯⪰≼≽≺≻]/y;
const BLOCK_COMMENT_MARK = /^[^\S\n]*%([{}])[^\S\n]*$/gm;

/** What word processors and papers make of the plain symbols. */
const SPELLINGS = new Map(
  Object.entries({
    "-": ["−", "–", "‐", "‑"],
    "*": ["∗"],
    "'": ["’", "′"],
    "~": ["!"],
    "~=": ["!=", "≠"],
    "<=": ["≤", "⩽"],
    ">=": ["≥", "⩾"],
    "<<": ["⪯", "≼"],
    ">>": ["⪰", "≽"],
  }).flatMap(([plain, others]) => others.map((other) => [other, plain])),
);
const CLOSERS: Record<string, string> = { "(": ")", "[": "]", "{": "}" };

export const isSymbol = (token: Token, ...texts: string[]): boolean =>
  token.kind === "symbol" && texts.includes(token.text);

const isOperand = ({ kind }: Token): boolean => kind === "number" || kind === "name" || kind === "string";
const endsValue = (token: Token | undefined): boolean =>
  !!token && (isOperand(token) || isSymbol(token, ")", "]", "}", "'", ".'"));

/** An exponent may be written with Fortran's d, and with a typographic minus. */
export function numberValue({ text }: Token): number {
  const value = Number(text);
  return Number.isNaN(value) ? Number.parseFloat(text.replace(/d/i, "e").replace(/[−–]/, "-")) : value;
}

/** Splits a text into tokens, whose brackets match. Comments and continuations are dropped. */
export class Lexer {
  private readonly tokens: Token[] = [];
  /** In one that `listsEntries`, a space parts entries and a line end parts rows. */
  private readonly openBrackets: (Token & { listsEntries: boolean })[] = [];
  private position = 0;

  constructor(private readonly source: Source) {}

  run(): Token[] {
    for (this.skipBlanks(); this.position < this.source.text.length; this.skipBlanks()) {
      const previous = this.tokens.at(-1);
      const mayStartEntry =
        !!this.openBrackets.at(-1)?.listsEntries && endsValue(previous) && this.position > (previous?.end ?? 0);
      const token = this.read(endsValue(previous) && !mayStartEntry);
      if (mayStartEntry && this.startsEntry(token)) this.tokens.push({ ...token, kind: "separator", text: " " });
      if (token.kind === "symbol") this.matchBrackets(token);
      if (token.kind !== "newline" || this.openBrackets.at(-1)?.listsEntries !== false) this.tokens.push(token);
    }
    if (this.openBrackets.length > 0) throw this.unclosed(this.openBrackets[this.openBrackets.length - 1]);
    const end = this.tokens.at(-1)?.end ?? 0;
    this.tokens.push({ kind: "end", text: "", start: end, end });
    return this.tokens;
  }

  /** After a space, a sign starts an entry only if no space follows it: `[a -b]` has two entries, `[a - b]` one. */
  private startsEntry(token: Token): boolean {
    if (isSymbol(token, "+", "-")) return !/\s/.test(this.source.text.charAt(token.end));
    return isOperand(token) || isSymbol(token, "(", "[", "{", "~");
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    if (!pattern.test(this.source.text)) return undefined;
    const text = this.source.text.slice(this.position, pattern.lastIndex);
    this.position = pattern.lastIndex;
    return text;
  }

  private skipBlanks(): void {
    for (;;) {
      const start = this.position;
      const blank = this.match(BLANK) ?? this.match(CONTINUATION);
      if (blank === undefined) return;
      if (blank.trimEnd() === "%{") this.skipBlockComment(start);
    }
  }

  /** `%{` and `%}`, each alone on its line, enclose a comment. They nest. */
  private skipBlockComment(start: number): void {
    const { text } = this.source;
    const lineStart = text.lastIndexOf("\n", start) + 1;
    if (text.slice(lineStart, start).trim() !== "") return;
    BLOCK_COMMENT_MARK.lastIndex = this.position;
    for (let depth = 1; depth > 0; ) {
      const mark = BLOCK_COMMENT_MARK.exec(text);
      if (!mark) throw this.source.error({ start, end: start + 2 }, "This comment is never closed by a line with %}.");
      depth += mark[1] === "{" ? 1 : -1;
    }
    this.position = BLOCK_COMMENT_MARK.lastIndex;
  }

  /** A quote is a transpose where it `followsValue`, and elsewhere opens a string. */
  private read(followsValue: boolean): Token {
    const start = this.position;
    const token = (kind: Token["kind"], text: string): Token => ({ kind, text, start, end: this.position });
    if (this.source.text[start] === "\n") {
      this.position++;
      return token("newline", "\n");
    }
    const number = this.match(NUMBER);
    if (number) return token("number", number);
    const name = this.match(NAME);
    if (name) return token("name", name);
    const string = followsValue ? undefined : this.match(STRING);
    if (string) return token("string", string.slice(1, -1));
    const symbol = this.match(SYMBOL);
    if (symbol) return token("symbol", SPELLINGS.get(symbol) ?? symbol);
    throw this.source.error({ start, end: start + 1 }, adviceOnSymbol(this.source.text.slice(start, start + 3)));
  }

  private matchBrackets(token: Token): void {
    if (isSymbol(token, "(", "[", "{")) {
      const isList = token.text === "{" && !endsValue(this.tokens.at(-1));
      const { kind, text, start, end } = token;
      this.openBrackets.push({ kind, text, start, end, listsEntries: isList || token.text === "[" });
    }
    if (!isSymbol(token, ")", "]", "}")) return;
    const opener = this.openBrackets.pop();
    if (!opener) throw this.source.error(token, `This "${token.text}" closes nothing.`);
    if (CLOSERS[opener.text] === token.text) return;
    if (this.openBrackets.some(({ text }) => CLOSERS[text] === token.text)) throw this.unclosed(opener);
    const { line, column } = this.source.locate(opener);
    throw this.source.error(token, `This "${token.text}" does not match the "${opener.text}" at ${line}:${column}.`);
  }

  private unclosed(opener: Token): Error {
    return this.source.error(opener, `This "${opener.text}" is never closed: a "${CLOSERS[opener.text]}" is missing.`);
  }
}
