import { OWN_LINE } from "./advice";
import { isSymbol, numberValue, type Token } from "./lexer";
import { type Span, spanning } from "./source";
import type { Chain, Condition, Name, Operator, Syntax } from "./syntax";
import { endsLine, type TokenStream } from "./token-stream";

/** Far above what people write, and far below what the call stack holds. */
export const MAX_NESTING = 200;

export const RELATIONS = ["<<", ">>", "<=", ">=", "=="];
export const STRICT_RELATIONS = ["<", ">", "≺", "≻"];

/** How tightly each binds. */
const CONDITIONS: Record<Condition, number> = {
  "||": 1,
  "&&": 2,
  "|": 3,
  "&": 4,
  "==": 5,
  "~=": 5,
  "<": 5,
  "<=": 5,
  ">": 5,
  ">=": 5,
};

export const nameOf = ({ text, start, end }: Token): Name => ({ kind: "name", name: text, start, end });

/** Recursive descent with Octave's precedence. From the loosest: conditions, `:`, `+ -`, `* / \`, a sign, then `^ ' ( )`. */
export class ExpressionParser {
  /** The names that are written with braces somewhere, as in A{i}. */
  readonly lists = new Set<string>();
  private depth = 0;
  /** The deepest level in the operand being read. A postfix operator pushes all of it one further down. */
  private deepest = 0;

  constructor(private readonly tokens: TokenStream) {}

  /** An expression that may have comparisons and logic, where those cannot be a constraint. */
  condition(loosest = 1): Syntax {
    const { tokens } = this;
    const first = this.expression();
    const links: Chain["links"] = [];
    while (tokens.peek().kind === "symbol" && CONDITIONS[tokens.peek().text as Condition] >= loosest) {
      const at = tokens.next();
      const operator = at.text as Condition;
      this.descend(at);
      links.push({ operator, at, operand: this.condition(CONDITIONS[operator] + 1) });
      this.depth--;
    }
    return links.length === 0 ? first : { kind: "chain", first, links, ...this.since(first) };
  }

  expression(): Syntax {
    const from = this.sum();
    if (!this.tokens.accept(":")) return from;
    const second = this.sum();
    if (!this.tokens.accept(":")) return { kind: "range", from, to: second, ...spanning(from, second) };
    const to = this.sum();
    if (this.tokens.sees(":")) throw this.tokens.source.error(this.tokens.peek(), "A range is a:b or a:step:b.");
    return { kind: "range", from, step: second, to, ...spanning(from, to) };
  }

  /** What follows a "(", up to and with its ")". */
  argumentList(): Syntax[] {
    const { tokens } = this;
    if (tokens.accept(")")) return [];
    const args: Syntax[] = [];
    do {
      const isColon = tokens.sees(":") && isSymbol(tokens.peek(1), ",", ")");
      args.push(isColon ? { ...tokens.next(), kind: "colon" } : this.condition());
    } while (tokens.accept(","));
    if (!tokens.accept(")")) throw this.unexpected('"," or ")"');
    return args;
  }

  /** What follows a "{", up to and with its "}". */
  itemIndex(): Syntax {
    const { tokens } = this;
    const index: Syntax = tokens.sees(":") ? { ...tokens.next(), kind: "colon" } : this.expression();
    if (tokens.sees(",")) throw tokens.expected('"}"', "A list has one index: for two, write A{(i - 1)*n + j}.");
    if (!tokens.accept("}")) throw this.unexpected('"}"');
    return index;
  }

  /** The error for what follows a complete expression, where `wanted` should. */
  unexpected(wanted: string): Error {
    const { tokens } = this;
    const [previous, token] = [tokens.previous, tokens.peek()];
    if (tokens.sees("[")) return tokens.expected(wanted, "An index is written X(i, j), and a product needs its *.");
    if (tokens.sees(...RELATIONS, ...STRICT_RELATIONS)) {
      return tokens.expected(wanted, OWN_LINE);
    }
    if (tokens.sees("&", "&&", "|", "||"))
      return tokens.expected(wanted, "Write one constraint a line; all of them must hold.");
    if (tokens.sees("=")) return tokens.expected(wanted, "A comparison is written with ==.");
    if (token.kind !== "name" && token.kind !== "number") return tokens.expected(wanted);
    if (previous.kind === "number" && previous.end === token.start && /^(\.|e$)/i.test(token.text)) {
      return tokens.expected(wanted, "A number is written like 1.5 or 1.5e-3.");
    }
    const example =
      previous.kind === "symbol" ? "a*b" : `${tokens.source.quote(previous)}*${tokens.source.quote(token)}`;
    return tokens.expected(wanted, `An operator is missing: a product is written ${example}.`);
  }

  private sum(): Syntax {
    return this.chain(["+", "-"], () => this.product());
  }

  private product(): Syntax {
    return this.chain(["*", "/", "\\", ".*", "./", ".\\"], () => this.signed(() => this.postfix(true)));
  }

  private chain(operators: Operator[], operand: () => Syntax): Syntax {
    const first = operand();
    const links: Chain["links"] = [];
    for (let at = this.tokens.accept(...operators); at; at = this.tokens.accept(...operators)) {
      links.push({ operator: at.text as Operator, at, operand: operand() });
    }
    return links.length === 0 ? first : { kind: "chain", first, links, ...this.since(first) };
  }

  private signed(unsigned: () => Syntax): Syntax {
    const sign = this.tokens.accept("+", "-", "~");
    if (!sign) return unsigned();
    this.descend(sign);
    const operand = this.signed(unsigned);
    this.depth--;
    if (sign.text === "+") return operand;
    if (sign.text === "~") return { kind: "not", operand, ...this.since(sign) };
    if (operand.kind === "number") return { kind: "number", value: -operand.value, ...this.since(sign) };
    return { kind: "negation", operand, ...this.since(sign) };
  }

  /** These apply from left to right. An exponent takes only signs and indices: `2^-a'` is `(2^(-a))'`. */
  private postfix(withPowers: boolean): Syntax {
    const { tokens, deepest } = this;
    this.deepest = this.depth;
    let node = this.primary();
    for (;;) {
      const at = withPowers ? tokens.accept("(", "{", "'", ".'", "^", ".^") : tokens.accept("(", "{");
      if (!at) break;
      this.deepest++;
      this.descend(at);
      if (at.text === "(") node = { kind: "application", target: node, args: this.argumentList(), ...this.since(node) };
      else if (at.text === "{") {
        if (node.kind === "name") this.lists.add(node.name);
        node = { kind: "item", target: node, index: this.itemIndex(), ...this.since(node) };
      } else if (at.text.endsWith("'")) {
        node = { kind: at.text === "'" ? "adjoint" : "transpose", operand: node, ...this.since(node) };
      } else {
        const link = { operator: at.text as Operator, at, operand: this.signed(() => this.postfix(false)) };
        node = { kind: "chain", first: node, links: [link], ...this.since(node) };
      }
      this.depth--;
    }
    this.deepest = Math.max(deepest, this.deepest);
    return node;
  }

  private primary(): Syntax {
    const { tokens } = this;
    const token = tokens.peek();
    if (token.kind === "number") return this.number(tokens.next());
    if (token.kind === "name") return nameOf(tokens.next());
    if (token.kind === "string") return { ...tokens.next(), kind: "string" };
    if (!tokens.accept("(", "[", "{")) throw tokens.expected("a value", this.adviceOnMissingValue());
    this.descend(token);
    const node = token.text === "(" ? this.parenthesized() : this.matrix(token);
    this.depth--;
    return { ...node, ...this.since(token) };
  }

  private adviceOnMissingValue(): string | undefined {
    const { tokens } = this;
    if (endsLine(tokens.peek())) return 'To go on in the next line, end this one with "...".';
    if (tokens.sees("/") && tokens.previous.text === "/") return "A comment starts with %.";
    if (tokens.sees("=")) return "A comparison is written with ==.";
    if (tokens.sees("'")) return "Inside [ ], a transpose follows its matrix without a space.";
    if (tokens.sees("*") && (tokens.previous.kind === "newline" || isSymbol(tokens.previous, "[", ",", ";"))) {
      return "Write a mirrored block out in full, as in [A, B; B', C].";
    }
    return undefined;
  }

  private number(token: Token): Syntax {
    const value = numberValue(token);
    if (!Number.isFinite(value)) throw this.tokens.source.error(token, "This number is too large.", "not-finite");
    return { kind: /[ij]$/.test(token.text) ? "imaginary" : "number", value, start: token.start, end: token.end };
  }

  private parenthesized(): Syntax {
    const inner = this.condition();
    if (!this.tokens.accept(")")) throw this.unexpected('")"');
    return inner;
  }

  private matrix(opener: Token): Syntax {
    const { tokens } = this;
    const closer = opener.text === "[" ? "]" : "}";
    const endsRow = (): boolean => tokens.sees(";", closer) || tokens.peek().kind === "newline";
    const rows: Syntax[][] = [];
    do {
      const row: Syntax[] = [];
      while (!endsRow()) {
        row.push(this.condition());
        if (tokens.sees(",") || tokens.peek().kind === "separator") tokens.next();
        else if (!endsRow()) throw this.unexpected(`",", ";" or "${closer}"`);
      }
      if (row.length > 0) rows.push(row);
    } while (!isSymbol(tokens.next(), closer));
    if (closer === "}") {
      if (rows.length > 1 && rows.some((row) => row.length > 1))
        throw tokens.source.error(opener, "A list is one row, or one column.");
      return { kind: "list", items: rows.flat(), ...this.since(opener) };
    }
    return { kind: "matrix", rows, ...this.since(opener) };
  }

  private since(first: Span): Span {
    return spanning(first, this.tokens.previous);
  }

  private descend(at: Span): void {
    this.deepest = Math.max(this.deepest, ++this.depth);
    if (this.deepest <= MAX_NESTING) return;
    const message = `This expression is nested too deep: the limit is ${MAX_NESTING} levels. Give its parts names.`;
    throw this.tokens.source.error(at, message, "too-large");
  }
}
