import { ATTRIBUTES } from "../attributes";
import type { Relation } from "../constraint";
import { adviceOnAttribute, adviceOnFirstWord, OWN_LINE } from "./advice";
import { isSymbol, type Token } from "./lexer";
import { ExpressionParser, MAX_NESTING, nameOf, RELATIONS, STRICT_RELATIONS } from "./parse-expression";
import { type Source, type Span, spanning } from "./source";
import {
  type Assignment,
  type Choice,
  type Comparison,
  type Declaration,
  type Loop,
  type Name,
  namesDefinedBy,
  type Objective,
  type Statement,
  type Syntax,
} from "./syntax";
import { endsLine, TokenStream } from "./token-stream";

const OBJECTIVE = /^(min|max)imi[sz]e$/;
const ENDS = ["end", "endfor", "endif"];

export interface ParsedText {
  statements: Statement[];
  /** The names that are written with braces somewhere, as in A{i}. */
  lists: ReadonlySet<string>;
}

/** A name in lower case, to compare with a keyword. */
const wordOf = (token: Token): string => (token.kind === "name" ? token.text.toLowerCase() : "");
const endsStatement = (token: Token): boolean => endsLine(token) || isSymbol(token, ";", ",");

/** A keyword is one only where a name could not stand, so that `start` or `for` may also be a variable. */
export class StatementParser {
  private readonly tokens: TokenStream;
  private readonly expressions: ExpressionParser;
  /** The `for` and `if` that are open. */
  private readonly openers: Token[] = [];

  /** `names` begins as those of the data. */
  constructor(
    private readonly source: Source,
    private readonly names: Set<string>,
  ) {
    this.tokens = new TokenStream(source);
    this.expressions = new ExpressionParser(this.tokens);
  }

  run(): ParsedText {
    const statements = this.block();
    const stray = this.tokens.peek();
    if (stray.kind === "end") return { statements, lists: this.expressions.lists };
    throw this.source.error(stray, `This "${stray.text}" has no "for" or "if" to belong to.`);
  }

  /** Statements, up to the word that closes them. */
  private block(): Statement[] {
    const { tokens } = this;
    const statements: Statement[] = [];
    for (;;) {
      while (tokens.peek().kind !== "end" && endsStatement(tokens.peek())) tokens.next();
      if (this.skipSubjectTo()) continue;
      if (tokens.peek().kind === "end" || ["else", "elseif", ...ENDS].includes(this.keyword())) return statements;
      for (const statement of [this.statement()].flat()) {
        statements.push(statement);
        for (const { name } of namesDefinedBy(statement)) this.names.add(name);
      }
      this.finishStatement();
    }
  }

  /** The next word, unless it is a label, is being defined, or is the user's own and goes on as an expression. */
  private keyword(): string {
    const [first, second] = [this.tokens.peek(), this.tokens.peek(1)];
    const isOwn = this.names.has(first.text) && second.kind === "symbol" && !endsStatement(second);
    return isOwn || isSymbol(second, "=", ":") ? "" : wordOf(first);
  }

  private atEnd(): boolean {
    return endsStatement(this.tokens.peek());
  }

  private skipSubjectTo(): boolean {
    const { tokens } = this;
    if (wordOf(tokens.peek()) !== "subject" || wordOf(tokens.peek(1)) !== "to") return false;
    tokens.next();
    tokens.next();
    tokens.accept(":");
    return true;
  }

  private finishStatement(): void {
    const { tokens } = this;
    const [previous, after] = [tokens.previous, tokens.peek(1)];
    if (tokens.sees(",") && previous.kind === "number" && after.kind === "number" && after.start === previous.end + 1) {
      throw tokens.expected("the end of the line", "A number has a decimal point, and no commas.");
    }
    if (this.atEnd() || wordOf(tokens.peek()) === "subject") return;
    if (this.openers.length === 0 || !ENDS.includes(this.keyword()))
      throw this.expressions.unexpected("the end of the line");
  }

  private statement(): Statement | Statement[] {
    const { tokens } = this;
    const [first, second] = [tokens.peek(), tokens.peek(1)];
    const [word, keyword] = [wordOf(first), this.keyword()];
    if (keyword === "for") return this.loop();
    if (keyword === "if") return this.choice();
    if ((keyword === "break" || keyword === "continue") && endsStatement(second)) {
      if (this.openers.some((opener) => wordOf(opener) === "for")) return { ...tokens.next(), kind: keyword };
      throw this.source.error(first, `"${first.text}" has a meaning only inside a loop.`);
    }
    if (word && isSymbol(second, "=")) return this.assignment("definition", first, nameOf(tokens.next()));
    if (word && isSymbol(second, ":")) return this.labelled();
    if (word === "variable" && (second.kind !== "symbol" || isSymbol(second, ";")))
      return this.declaration(tokens.next());
    if (word === "variables" && second.kind === "name") return this.declarations();
    if (word === "start" && second.kind === "name") return this.start();
    if (OBJECTIVE.test(word) && !isSymbol(second, ...RELATIONS)) return this.objective();
    const standsApart = second.kind === "name" || second.kind === "number" || endsLine(second) || isSymbol(second, ";");
    const advice = word && standsApart && adviceOnFirstWord(word);
    if (advice) throw this.source.error(first, `"${this.source.quote(first)}" does not start a statement. ${advice}`);
    const side = this.expressions.expression();
    if (tokens.sees("=") && side.kind === "matrix") return this.outputs(side, side.rows.flat());
    return tokens.sees("=") ? this.assignment("definition", first, side) : this.constraint(first, side);
  }

  private name(): Name {
    if (this.tokens.peek().kind !== "name") throw this.tokens.expected("a name");
    return nameOf(this.tokens.next());
  }

  private open(): Token {
    const opener = this.tokens.next();
    if (this.openers.push(opener) <= MAX_NESTING) return opener;
    throw this.source.error(opener, `This is nested too deep: the limit is ${MAX_NESTING} levels.`, "too-large");
  }

  private close(): void {
    const opener = this.openers.pop() as Token;
    if (this.tokens.peek().kind === "end") throw this.source.error(opener, `This "${opener.text}" has no "end".`);
    if (!ENDS.includes(this.keyword())) throw this.tokens.expected('"end"');
    this.tokens.next();
  }

  private loop(): Loop {
    const { tokens } = this;
    const opener = this.open();
    const isBracketed = tokens.accept("(");
    const name = this.name();
    if (!tokens.accept("=")) throw tokens.expected('"="', "A loop is written for i = 1:n, and closed by end.");
    const over = this.expressions.expression();
    if (isBracketed && !tokens.accept(")")) throw this.expressions.unexpected('")"');
    this.names.add(name.name);
    const body = this.block();
    this.close();
    return { kind: "for", name, over, body, ...spanning(opener, over) };
  }

  private choice(): Choice {
    const opener = this.open();
    const branches: Choice["branches"] = [];
    do branches.push({ condition: this.expressions.condition(), body: this.block() });
    while (this.keyword() === "elseif" && this.tokens.next());
    if (this.keyword() === "else" && this.tokens.next()) branches.push({ body: this.block() });
    this.close();
    return { kind: "if", branches, ...spanning(opener, branches[0].condition as Syntax) };
  }

  /** One variable, whose statement starts at `first`. More may follow in `variables`. */
  private declaration(first: Token, isOneOfMany = false): Declaration {
    const { tokens } = this;
    const name = this.name();
    const count = tokens.accept("{") && this.expressions.itemIndex();
    const sizes = tokens.accept("(") ? this.expressions.argumentList() : [];
    const attributes: string[] = [];
    while (ATTRIBUTES.some((word) => word === wordOf(tokens.peek()))) attributes.push(wordOf(tokens.next()));
    if (!this.atEnd() && !(isOneOfMany && tokens.peek().kind === "name")) {
      const advice = adviceOnAttribute(tokens.peek().text.toLowerCase(), this.source.quote(name));
      throw tokens.expected("an attribute or the end of the line", advice);
    }
    return { kind: "variable", name, count, sizes, attributes, ...spanning(first, tokens.previous) };
  }

  private declarations(): Declaration[] {
    const { tokens } = this;
    tokens.next();
    const all: Declaration[] = [];
    do all.push(this.declaration(tokens.peek(), true));
    while (!this.atEnd());
    if (all.length > 1 && all.findIndex(({ attributes }) => attributes.length > 0) === all.length - 1) {
      const message = 'It is not clear whether this attribute is of one variable or of all: write "variable" for each.';
      throw this.source.error(tokens.previous, message);
    }
    if (
      tokens.sees(",") &&
      tokens.peek(1).kind === "name" &&
      endsStatement(tokens.peek(2)) &&
      !this.names.has(tokens.peek(1).text)
    ) {
      throw tokens.expected("a name", "Only spaces stand between the names.");
    }
    return all;
  }

  private start(): Assignment<"start"> {
    const { tokens } = this;
    const first = tokens.next();
    const name = this.name();
    const index = tokens.accept("{") && this.expressions.itemIndex();
    if (!tokens.sees("=")) {
      throw tokens.expected('"="', `A start is given to a whole variable: start ${this.source.quote(name)} = ...`);
    }
    return { ...this.assignment("start" as const, first, name), item: index };
  }

  /** From the "=" on. */
  private assignment<Kind>(kind: Kind, first: Token, left: Syntax): Assignment<Kind> {
    const [matrix, indices] = left.kind === "application" ? [left.target, left.args] : [left];
    const [name, item] = matrix.kind === "item" ? [matrix.target, matrix.index] : [matrix];
    const sign = this.tokens.next();
    if (name.kind !== "name")
      throw this.source.error(sign, "Only a name can be defined. An equality is written with ==.");
    const value = this.expressions.condition();
    return { kind, name, item, indices, value, ...spanning(first, value) };
  }

  private outputs(left: Span, names: Syntax[]): Statement {
    const sign = this.tokens.next();
    if (names.length === 0 || !names.every((name) => name.kind === "name")) {
      throw this.source.error(sign, "Only names can be defined. An equality is written with ==.");
    }
    const value = this.expressions.condition();
    return { kind: "outputs", names, value, ...spanning(left, value) };
  }

  private objective(): Objective {
    const keyword = this.tokens.next();
    const value = this.expressions.expression();
    return { kind: wordOf(keyword).startsWith("min") ? "minimize" : "maximize", value, ...spanning(keyword, value) };
  }

  private labelled(): Comparison {
    const first = this.tokens.peek();
    const label = this.name();
    this.tokens.next();
    return { ...this.constraint(first, this.expressions.expression()), label };
  }

  private constraint(first: Token, left: Syntax): Comparison {
    const { tokens } = this;
    const sides = [left];
    const signs: Token[] = [];
    for (let sign = tokens.accept(...RELATIONS); sign; sign = tokens.accept(...RELATIONS)) {
      if (signs.length > 0) this.checkChain(signs, sign);
      signs.push(sign);
      sides.push(this.expressions.expression());
    }
    if (tokens.sees(...STRICT_RELATIONS)) throw this.strictInequality(tokens.peek());
    if (signs.length === 0) throw this.missingRelation(first, sides[0]);
    return {
      kind: "constraint",
      relation: signs[0].text as Relation,
      sides,
      signs,
      ...spanning(first, tokens.previous),
    };
  }

  private checkChain(earlier: Token[], sign: Token): void {
    if (earlier.length === 1 && sign.text === earlier[0].text && sign.text !== "==") return;
    const message = "A chain is two inequalities of one kind, as in a <= x <= b or A << X << B.";
    throw this.source.error(sign, `${message} Write this constraint on a line of its own.`);
  }

  private strictInequality(sign: Token): Error {
    const [entrywise, semidefinite, margin] = isSymbol(sign, ">", "≻") ? [">=", ">>", "1e-6"] : ["<=", "<<", "-1e-6"];
    const forms = `x ${entrywise} ${margin}, or for a matrix X ${semidefinite} ${margin}*eye(n)`;
    return this.source.error(sign, `A strict inequality has no optimum on its edge. State a margin: ${forms}.`);
  }

  private missingRelation(first: Token, side: Syntax): Error {
    const { tokens, source } = this;
    if (tokens.sees("~=")) return source.error(tokens.peek(), 'There is no "not equal" constraint.');
    if (!this.atEnd()) return this.expressions.unexpected("<=, >=, ==, << or >>");
    const whole: Span = spanning(first, side);
    if (isSymbol(first, "(", "[") && /[<>=]=/.test(source.text.slice(whole.start, whole.end)))
      return source.error(whole, OWN_LINE);
    const advice = isSymbol(first, "+", "-")
      ? 'If it goes on from the line above, end that line with "...".'
      : (adviceOnFirstWord(wordOf(first)) ?? 'An objective starts with "minimize" or "maximize".');
    return source.error(whole, `This is not a statement: a constraint needs <=, >=, ==, << or >>. ${advice}`);
  }
}
