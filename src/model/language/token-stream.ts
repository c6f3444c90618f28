import { isSymbol, Lexer, type Token } from "./lexer";
import type { Source } from "./source";

/** A cursor over a text's tokens. It never moves past the last, the "end". */
export class TokenStream {
  private readonly tokens: Token[];
  private position = 0;

  constructor(readonly source: Source) {
    this.tokens = new Lexer(source).run();
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.max(0, Math.min(this.position + ahead, this.tokens.length - 1))];
  }

  get previous(): Token {
    return this.peek(-1);
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    return token;
  }

  sees(...symbols: string[]): boolean {
    return isSymbol(this.peek(), ...symbols);
  }

  /** Takes the next token if it is one of `symbols`. */
  accept(...symbols: string[]): Token | undefined {
    return this.sees(...symbols) ? this.next() : undefined;
  }

  /** The error for a next token that is not the `wanted` one. */
  expected(wanted: string, advice?: string): Error {
    const token = this.peek();
    const found = endsLine(token) ? "the line ends" : `found "${this.source.quote(token)}"`;
    return this.source.error(token, `Expected ${wanted}, but ${found}.${advice ? ` ${advice}` : ""}`);
  }
}

export const endsLine = ({ kind }: Token): boolean => kind === "newline" || kind === "end";
