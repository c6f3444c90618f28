import type { Relation } from "../constraint";
import { adviceOnAttribute, adviceOnFirstWord } from "./advice";
import { isSymbol, type Token } from "./lexer";
import { ExpressionParser, nameOf, RELATIONS, STRICT_RELATIONS } from "./parse-expression";
import { type Source, type Span, spanning } from "./source";
import type { Assignment, Comparison, Declaration, Name, Objective, Statement, Syntax } from "./syntax";
import { endsLine, TokenStream } from "./token-stream";

const OBJECTIVE = /^(min|max)imi[sz]e$/;

/** The statements of a text, in order. */
export const parseStatements = (source: Source): Statement[] => new StatementParser(source).run();

/** A name in lower case, to compare with a keyword. */
const wordOf = (token: Token): string => (token.kind === "name" ? token.text.toLowerCase() : "");

/** A keyword is one only where a name could not stand, so that `start` may also be a variable. */
class StatementParser {
  private readonly tokens: TokenStream;
  private readonly expressions: ExpressionParser;

  constructor(private readonly source: Source) {
    this.tokens = new TokenStream(source);
    this.expressions = new ExpressionParser(this.tokens);
  }

  run(): Statement[] {
    const { tokens } = this;
    const statements: Statement[] = [];
    for (; tokens.peek().kind !== "end"; tokens.next()) {
      this.skipSubjectTo();
      if (!this.atEnd()) statements.push(this.statement());
      this.finishLine();
    }
    return statements;
  }

  private atEnd(): boolean {
    return endsLine(this.tokens.peek()) || this.tokens.sees(";");
  }

  private skipSubjectTo(): void {
    const { tokens } = this;
    if (wordOf(tokens.peek()) !== "subject" || wordOf(tokens.peek(1)) !== "to") return;
    tokens.next();
    tokens.next();
    tokens.accept(":");
  }

  private finishLine(): void {
    const { tokens } = this;
    const isClosed = tokens.accept(";");
    if (endsLine(tokens.peek())) return;
    if (tokens.sees(",") && tokens.previous.kind === "number" && tokens.peek(1).kind === "number") {
      throw tokens.expected("the end of the line", "A number has a decimal point, and no commas.");
    }
    if (isClosed || tokens.sees(",") || wordOf(tokens.peek()) === "subject") {
      throw tokens.expected("the end of the line", "Write one statement a line.");
    }
    throw this.expressions.unexpected("the end of the line");
  }

  private statement(): Statement {
    const { tokens } = this;
    const [first, second] = [tokens.peek(), tokens.peek(1)];
    const word = wordOf(first);
    if (word && isSymbol(second, "=")) return this.assignment("definition", first);
    if (word && isSymbol(second, ":")) return this.labelled();
    if (word === "variable" && (second.kind !== "symbol" || isSymbol(second, ";"))) return this.declaration();
    if (word === "start" && second.kind === "name") return this.assignment("start", tokens.next());
    if (OBJECTIVE.test(word) && !isSymbol(second, ...RELATIONS)) return this.objective();
    const standsApart = second.kind === "name" || second.kind === "number" || endsLine(second) || isSymbol(second, ";");
    const advice = word && standsApart && adviceOnFirstWord(word);
    if (advice) throw this.source.error(first, `"${this.source.quote(first)}" does not start a statement. ${advice}`);
    return this.constraint(first);
  }

  private name(): Name {
    if (this.tokens.peek().kind !== "name") throw this.tokens.expected("a name");
    return nameOf(this.tokens.next());
  }

  private declaration(): Declaration {
    const { tokens } = this;
    const keyword = tokens.next();
    const name = this.name();
    const sizes = tokens.accept("(") ? this.expressions.argumentList() : [];
    const symmetric = wordOf(tokens.peek()) === "symmetric";
    if (symmetric) tokens.next();
    if (!this.atEnd()) {
      const advice = adviceOnAttribute(tokens.peek().text.toLowerCase(), this.source.quote(name));
      throw tokens.expected(symmetric ? "the end of the line" : '"symmetric" or the end of the line', advice);
    }
    return { kind: "variable", name, sizes, symmetric, ...spanning(keyword, tokens.previous) };
  }

  private assignment<Kind>(kind: Kind, first: Token): Assignment<Kind> {
    const name = this.name();
    if (!this.tokens.accept("=")) {
      throw this.tokens.expected('"="', `A start is given to a whole variable: start ${this.source.quote(name)} = ...`);
    }
    const value = this.expressions.expression();
    return { kind, name, value, ...spanning(first, value) };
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
    return { ...this.constraint(first), label };
  }

  private constraint(first: Token): Comparison {
    const { tokens } = this;
    const sides = [this.expressions.expression()];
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
    if (tokens.sees("=")) return source.error(tokens.peek(), `Only a name can be defined. ${adviceOnEquals(side)}`);
    if (!this.atEnd()) return this.expressions.unexpected("<=, >=, ==, << or >>");
    const whole: Span = spanning(first, side);
    const advice = isSymbol(first, "+", "-")
      ? 'If it goes on from the line above, end that line with "...".'
      : (adviceOnFirstWord(wordOf(first)) ?? 'An objective starts with "minimize" or "maximize".');
    return source.error(whole, `This is not a statement: a constraint needs <=, >=, ==, << or >>. ${advice}`);
  }
}

function adviceOnEquals(left: Syntax): string {
  if (left.kind === "matrix") return "Define one at a time, as in m = size(A, 1).";
  const building = left.kind === "application" ? " A matrix is built whole, as in [a, b; c, d]." : "";
  return `An equality constraint is written with ==.${building}`;
}
