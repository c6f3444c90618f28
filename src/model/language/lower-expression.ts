import { NlsdpError } from "../../core/errors";
import { joined } from "../builders";
import { Expression } from "../expression";
import { adjoint, type Complex, linear } from "../functions/complex";
import { numberNode } from "../graph/make";
import type { Size } from "../graph/node";
import { transpose } from "../graph/rearrange";
import { adviceOnBlocks, adviceOnText } from "./advice";
import { Assembly } from "./assembly";
import { Budget, checkListLength } from "./budget";
import { applyCondition, Mask, maskIfFrom, not } from "./conditions";
import {
  blank,
  constantNumber,
  type Progression,
  progression,
  rowNode,
  scalarOf,
  sizeFrom,
  wholeNumber,
} from "./constants";
import { type Builtin, builtins } from "./functions";
import { extentOf, indexed, type Subscript, subscript, wholeExtent } from "./indexing";
import { NonsmoothCalls } from "./nonsmooth-calls";
import { OPERATIONS } from "./operators";
import { type Matrix, type Scope, type Value, whole } from "./scope";
import { type Source, type Span, spanning } from "./source";
import type { Application, Chain, Condition, Item, Name, Operator, Range, Syntax } from "./syntax";

const isBuiltin = (meaning: Value | Builtin): meaning is Builtin => "usage" in meaning;

/** Turns syntax into the expressions of the typed API, and gives their errors a place. */
export class ExpressionLowering {
  readonly budget = new Budget();
  readonly nonsmoothCalls: NonsmoothCalls;
  /** What `end` stands for, inside an index. */
  private end: number | undefined;

  constructor(
    readonly source: Source,
    private readonly scope: Scope,
  ) {
    this.nonsmoothCalls = new NonsmoothCalls(source);
  }

  /** One matrix. */
  lower(syntax: Syntax): Expression {
    const value = this.value(syntax);
    if (!Array.isArray(value)) return whole(value);
    const shown = syntax.kind === "name" ? this.source.quote(syntax) : "A";
    throw this.source.error(syntax, `This is a list, but a matrix is needed: write ${shown}{i}.`, "invalid-input");
  }

  /** A matrix or a list. It may be a definition's own, and change with it. */
  value(syntax: Syntax): Value {
    switch (syntax.kind) {
      case "number":
        return scalarOf(syntax.value);
      case "imaginary":
        return new Expression({ re: numberNode(0), im: numberNode(syntax.value) }, "scalar");
      case "name":
        return this.name(syntax);
      case "chain":
        return this.chain(syntax);
      case "negation":
        return this.make(syntax, () => this.lower(syntax.operand).neg());
      case "not":
        return this.make(syntax, () => not(this.lower(syntax.operand)));
      case "transpose":
      case "adjoint":
        return this.make(syntax, () => this.transposed(this.lower(syntax.operand), syntax.kind === "adjoint"));
      case "application":
        return this.application(syntax);
      case "item":
        return this.item(syntax);
      case "range":
        return this.make(syntax, () => new Expression(rowNode(this.range(syntax))));
      case "matrix":
        return this.make(syntax, () => this.matrix(syntax.rows));
      case "list":
        return this.spread(syntax.items);
      case "colon":
        throw this.source.error(syntax, 'A ":" by itself has a meaning only as an index, as in X(:, 1).');
      case "string":
        throw this.source.error(syntax, `Text is not a value. ${adviceOnText(syntax.text)}`);
    }
  }

  range({ from, step, to }: Range): Progression {
    const limit = (part: Syntax): number =>
      this.source.at(part, () => constantNumber(this.lower(part), "Each part of a range"));
    return progression(limit(from), step ? limit(step) : 1, limit(to));
  }

  /** The indices of `matrix`, which was written as `name`. */
  subscripts(matrix: Size, name: string, args: Syntax[], mayGrow = false): Subscript[] {
    if (args.length > 2) throw this.source.error(args[2], "A matrix takes one index or two.", "wrong-size");
    const hides = this.scope.has(name) && builtins().has(name);
    const advice = hides ? `Here your own ${name} hides the built-in function.` : undefined;
    return args.map((arg, position): Subscript => {
      const extent = extentOf(matrix, position, args.length);
      if (arg.kind === "colon") return wholeExtent(extent);
      const index = this.withEnd(extent, arg);
      return this.source.at(arg, () => subscript(index, extent, matrix, name, mayGrow), advice);
    });
  }

  /** The place in a list of `length`, counted from 0. */
  position(index: Syntax, length: number, most = length): number {
    return this.source.at(index, () => {
      const k = wholeNumber(this.withEnd(length, index), "The index of a list", 1);
      if (k > most)
        throw new NlsdpError("wrong-size", `The index ${k} is out of range: the list has length ${length}.`);
      return k - 1;
    });
  }

  /** What a function gives for [a, b] = f(...). */
  outputs(syntax: Syntax, count: number): Expression[] {
    const meaning = syntax.kind === "application" && syntax.target.kind === "name" && this.scope.resolve(syntax.target);
    const results = meaning && isBuiltin(meaning) ? this.call(meaning, syntax, syntax.args, count) : [];
    if (results.length === count) return results;
    throw this.source.error(syntax, "Only size and find give two values: define one name at a time.", "invalid-input");
  }

  /** A list of its own, with each matrix whole. */
  copied(list: readonly Matrix[]): Expression[] {
    this.budget.spend("matrices in its lists", list.length);
    return list.map(whole);
  }

  private make(at: Span, operation: () => Expression): Expression {
    return this.source.at(at, () => {
      const result = operation();
      const { value } = result.node;
      if (value) this.budget.spend("numbers in its constants", value.length);
      else if (this.source.loops.length > 0) this.budget.spend("operations in its loops");
      return result;
    });
  }

  private withEnd(extent: number, index: Syntax): Expression {
    const outer = this.end;
    this.end = extent;
    try {
      return this.lower(index);
    } finally {
      this.end = outer;
    }
  }

  private transposed(a: Expression, conjugates: boolean): Expression {
    const parts = conjugates ? adjoint(a.parts) : linear(a.parts, transpose);
    return maskIfFrom(a, new Expression(parts, "any", a.hasNumberTerm));
  }

  private isEnd({ name }: Name): boolean {
    return name === "end" || (name.toLowerCase() === "end" && !this.scope.has(name));
  }

  private name(name: Name): Value {
    if (this.end !== undefined && this.isEnd(name)) return scalarOf(this.end);
    const meaning = this.scope.resolve(name);
    return isBuiltin(meaning) ? this.call(meaning, name, [])[0] : meaning;
  }

  private chain({ first, links }: Chain): Expression {
    let result = this.lower(first);
    for (const { operator, at, operand } of links) {
      const operation = OPERATIONS[operator as Operator];
      const right = (): Expression => this.lower(operand);
      result = this.make(at, () =>
        operation ? operation(result, right()) : applyCondition(operator as Condition, result, right),
      );
    }
    return result;
  }

  /** The matrices, where A{:} stands for all of a list. */
  private spread(entries: readonly Syntax[]): Expression[] {
    const all: Expression[] = [];
    for (const entry of entries) {
      if (entry.kind !== "item" || entry.index.kind !== "colon") all.push(this.lower(entry));
      else {
        const list = this.list(entry.target);
        this.source.at(entry, () => checkListLength(all.length + list.length));
        for (const item of this.copied(list)) all.push(item);
      }
    }
    return all;
  }

  private matrix(rows: Syntax[][]): Expression {
    const strips = rows.map((row) => this.row(row));
    return this.concatenated("vertcat", strips, rows);
  }

  private row(entries: Syntax[]): Expression {
    if (entries.every((entry) => entry.kind === "number"))
      return new Expression(rowNode({ count: entries.length, at: (k) => (entries[k] as { value: number }).value }));
    const written = entries.map((entry) => [entry]);
    return this.concatenated("horzcat", this.spread(entries), written);
  }

  /** Each part was `written` as a list of entries. An error points at the first part that does not fit. */
  private concatenated(op: "horzcat" | "vertcat", parts: Expression[], written: Syntax[][]): Expression {
    const side = op === "horzcat" ? "rows" : "columns";
    const Class = parts.length > 0 && parts.every((part) => part instanceof Mask) ? Mask : Expression;
    const all: Complex[] = parts.map((part) => part.parts);
    const entries = written[parts.findIndex((part) => part[side] !== parts[0][side])];
    if (!entries) return new Class(joined(op, all));
    const advice = adviceOnBlocks([...written[0], ...entries]);
    return this.source.at(spanning(entries[0], entries[entries.length - 1]), () => new Class(joined(op, all)), advice);
  }

  private list(syntax: Syntax): Matrix[] {
    const value = this.value(syntax);
    if (Array.isArray(value)) return value;
    const shown = this.source.quote(syntax);
    throw this.source.error(syntax, `"${shown}" is not a list. An entry of a matrix is ${shown}(i).`, "invalid-input");
  }

  private item({ target, index }: Item): Matrix {
    const list = this.list(target);
    return list[this.position(index, list.length)];
  }

  private application(syntax: Application): Value {
    const { target, args } = syntax;
    if (target.kind === "name" && target.name === "cell" && !this.scope.has("cell")) return this.cell(syntax);
    const meaning = target.kind === "name" ? this.scope.resolve(target) : this.value(target);
    if (isBuiltin(meaning)) return this.call(meaning, syntax, args)[0];
    const name = this.source.quote(target);
    if (Array.isArray(meaning)) {
      // An array with three sizes is read as a list.
      if (args.length !== 3) throw this.source.error(syntax, `"${name}" is a list: write ${name}{i}.`, "invalid-input");
      const page = meaning[this.position(args[2], meaning.length)];
      return this.indexed(syntax, page, name, args.slice(0, 2));
    }
    return this.indexed(syntax, meaning, name, args);
  }

  private indexed(at: Span, matrix: Matrix, name: string, args: Syntax[]): Expression {
    return this.make(at, () => {
      if (args.length === 0) return whole(matrix);
      const subscripts = this.subscripts(matrix, name, args);
      return matrix instanceof Assembly ? matrix.read(subscripts) : maskIfFrom(matrix, indexed(matrix, subscripts));
    });
  }

  /** cell(1, n) is a list of n empty matrices. */
  private cell({ args, ...at }: Application): Expression[] {
    return this.source.at(at, () => {
      const { rows, columns } = sizeFrom(this.spread(args.slice(0, 2)));
      if (args.length > 2 || Math.min(rows, columns) > 1)
        throw new NlsdpError("wrong-size", "A list has one index: write cell(1, n).");
      checkListLength(rows * columns);
      this.budget.spend("matrices in its lists", rows * columns);
      return new Array(rows * columns).fill(blank());
    });
  }

  private call(
    { usage, arity, options, apply, ofSize }: Builtin,
    at: Span,
    written: Syntax[],
    outputs = 1,
  ): Expression[] {
    const last = written.at(-1);
    const option = last?.kind === "string" && options?.length ? last.text.toLowerCase() : undefined;
    const misuse = (place: Span, given: string): Error =>
      this.source.error(place, `This function is given ${given}, but is written ${usage}.`, "invalid-input");
    if (last && option !== undefined && !options?.includes(option)) throw misuse(last, this.source.quote(last));
    const sized = ofSize && last && this.value(written[0]);
    const args = this.spread(written.slice(sized ? 1 : 0, option ? -1 : undefined));
    const count = args.length + Number(!!sized) + Number(!!option);
    if (count < arity[0] + Number(!!option) || count > arity[1])
      throw misuse(at, `${count} argument${count === 1 ? "" : "s"}`);
    const given = this.source.at(at, () =>
      sized
        ? ofSize(Array.isArray(sized) ? { count: sized.length } : sized, args, outputs)
        : apply(args, option, outputs),
    );
    const results = (Array.isArray(given) ? given : [given]).map((result) =>
      this.make(at, () => (result instanceof Expression ? result : new Expression(result))),
    );
    this.nonsmoothCalls.note(results[0], args, at);
    return results.map((result) => (result instanceof Mask ? result : new Expression(result.parts)));
  }
}
