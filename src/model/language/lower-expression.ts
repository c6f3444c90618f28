import { Expression } from "../expression";
import { constantNode, numberNode } from "../graph/make";
import { checkSize, type Node, tooLarge } from "../graph/node";
import { concatenate, transpose } from "../graph/rearrange";
import { adviceOnBlocks, adviceOnText } from "./advice";
import { constantNumber, rangeNode } from "./constants";
import type { Builtin } from "./functions";
import { extentOf, indexed, type Subscript, subscript, wholeExtent } from "./indexing";
import type { Scope } from "./scope";
import { type Source, type Span, spanning } from "./source";
import type { Application, Chain, Name, Operator, Range, Syntax } from "./syntax";

/** The most numbers that the constants of one text may come to, on the way included: 1 GiB. */
const MAX_COMPUTED = 2 ** 27;

const OPERATIONS: Record<Operator, (a: Expression, b: Expression) => Expression> = {
  "+": (a, b) => a.plus(b),
  "-": (a, b) => a.minus(b),
  "*": (a, b) => a.times(b),
  "/": (a, b) => a.div(b),
  "\\": (a, b) => a.solve(b),
  "^": (a, b) => a.pow(b),
  ".*": (a, b) => a.dotTimes(b),
  "./": (a, b) => a.dotDiv(b),
  ".\\": (a, b) => b.dotDiv(a),
  ".^": (a, b) => a.dotPow(b),
};

/** Turns syntax into the expressions of the typed API, and gives their errors a place. */
export class ExpressionLowering {
  /** What `end` stands for, inside an index. */
  private end: number | undefined;
  private computed = 0;

  constructor(
    private readonly source: Source,
    private readonly scope: Scope,
  ) {}

  lower(syntax: Syntax): Expression {
    switch (syntax.kind) {
      case "number":
        return new Expression(numberNode(syntax.value), "scalar");
      case "name":
        return this.name(syntax);
      case "chain":
        return this.chain(syntax);
      case "negation":
        return this.make(syntax, () => this.lower(syntax.operand).neg());
      case "transpose":
        return this.make(syntax, () => this.transposed(this.lower(syntax.operand)));
      case "application":
        return this.make(syntax, () => new Expression(this.application(syntax)));
      case "range":
        return this.make(syntax, () => new Expression(this.range(syntax)));
      case "matrix":
        return this.make(syntax, () => new Expression(this.matrix(syntax.rows)));
      case "colon":
        throw this.source.error(syntax, 'A ":" by itself has a meaning only as an index, as in X(:, 1).');
      case "string":
        throw this.source.error(syntax, `Text is not a value. ${adviceOnText(syntax.text)}`);
    }
  }

  node(syntax: Syntax): Node {
    return this.lower(syntax).node;
  }

  private make(at: Span, operation: () => Expression): Expression {
    return this.source.at(at, () => {
      const result = operation();
      this.computed += result.node.value?.length ?? 0;
      if (this.computed > MAX_COMPUTED) throw tooLarge("numbers in its constants", this.computed, MAX_COMPUTED);
      return result;
    });
  }

  private transposed({ node, hasNumberTerm }: Expression): Expression {
    return new Expression(transpose(node), "any", hasNumberTerm);
  }

  private isEnd({ name }: Name): boolean {
    return name === "end" || (name.toLowerCase() === "end" && !this.scope.has(name));
  }

  private name(name: Name): Expression {
    if (this.end !== undefined && this.isEnd(name)) return new Expression(numberNode(this.end), "scalar");
    const meaning = this.scope.resolve(name);
    return meaning instanceof Expression ? meaning : new Expression(this.call(meaning, name, []));
  }

  private chain({ first, links }: Chain): Expression {
    let result = this.lower(first);
    for (const { operator, at, operand } of links) {
      result = this.make(at, () => OPERATIONS[operator](result, this.lower(operand)));
    }
    return result;
  }

  private range({ from, step, to }: Range): Node {
    const limit = (part: Syntax): number =>
      this.source.at(part, () => constantNumber(this.node(part), "Each part of a range"));
    return rangeNode(limit(from), step ? limit(step) : 1, limit(to));
  }

  private matrix(rows: Syntax[][]): Node {
    const strips = rows.map((row) => this.row(row));
    return this.concatenated("vertcat", strips, rows);
  }

  private row(entries: Syntax[]): Node {
    if (entries.every((entry) => entry.kind === "number")) {
      const size = { rows: 1, columns: entries.length };
      checkSize(size);
      return constantNode(size, new Float64Array(entries.map(({ value }) => value)));
    }
    const parts = entries.map((entry) => this.node(entry));
    const written = entries.map((entry) => [entry]);
    return this.concatenated("horzcat", parts, written);
  }

  /** Each part was `written` as a list of entries. An error points at the first part that does not fit. */
  private concatenated(op: "horzcat" | "vertcat", parts: Node[], written: Syntax[][]): Node {
    const side = op === "horzcat" ? "rows" : "columns";
    const misfit = parts.findIndex((part) => part[side] !== parts[0][side]);
    if (misfit < 0) return concatenate(op, parts);
    const entries = written[misfit];
    const advice = adviceOnBlocks([...written[0], ...entries]);
    return this.source.at(spanning(entries[0], entries[entries.length - 1]), () => concatenate(op, parts), advice);
  }

  private application(syntax: Application): Node {
    const { target, args } = syntax;
    const meaning = target.kind === "name" ? this.scope.resolve(target) : this.lower(target);
    if (!(meaning instanceof Expression)) return this.call(meaning, syntax, args);
    const matrix = meaning.node;
    const name = this.source.quote(target);
    if (args.length > 2) throw this.source.error(args[2], "A matrix takes one index or two.", "wrong-size");
    const advice = this.scope.hidesBuiltin(name) ? `Here your own ${name} hides the built-in function.` : undefined;
    const outerEnd = this.end;
    const subscripts = args.map((arg, position): Subscript => {
      const extent = extentOf(matrix, position, args.length);
      if (arg.kind === "colon") return wholeExtent(extent);
      this.end = extent;
      const index = this.node(arg);
      return this.source.at(arg, () => subscript(index, extent, matrix, name), advice);
    });
    this.end = outerEnd;
    return indexed(matrix, subscripts);
  }

  private call({ usage, arity, apply, takesOption }: Builtin, at: Span, args: Syntax[]): Node {
    if (args.length < arity[0] || args.length > arity[1]) {
      const given = `${args.length} argument${args.length === 1 ? "" : "s"}`;
      throw this.source.error(at, `This function is given ${given}, but is written ${usage}.`, "invalid-input");
    }
    const last = takesOption ? args[arity[1] - 1] : undefined;
    const option = last?.kind === "string" ? last.text : undefined;
    const values = (option === undefined ? args : args.slice(0, -1)).map((arg) => this.node(arg));
    return apply(values, option);
  }
}
