import { NlsdpError } from "../../core/errors";
import { describe, invalid, notANumber, readFields, readList, readVector } from "../../core/input";
import type { ModelConstraint } from "../constraint";
import { MAX_NODES } from "../definition";
import { Expression } from "../expression";
import * as arithmetic from "../graph/arithmetic";
import { constantNode, variableNode } from "../graph/make";
import { checkSize, entryCount, isScalar, type Node, type Size, tooLarge } from "../graph/node";
import { abs, eig, extreme } from "../graph/nonsmooth";
import { concatenate, diagonalMatrix, reshape, select, transpose } from "../graph/rearrange";
import { SymmetryTest } from "../graph/symmetry";
import type { Kind } from "../kinds";
import type { ModelDefinition } from "../model";
import { FORMAT, VERSION } from "./write";

type Fields = Record<string, unknown>;

/** A few bytes of data can stand for a large constant, so their entries are limited together: 1 GiB. */
const MAX_CONSTANT_ENTRIES = 2 ** 27;

function readChoice<const T>(value: unknown, place: string, choices: readonly T[]): T {
  if (!choices.includes(value as T)) throw invalid(place, value, choices.map(describe).join(" or "));
  return value as T;
}

function readName(value: unknown, place: string): string {
  if (typeof value !== "string") throw invalid(place, value, "a string");
  return value;
}

function readIndex(value: unknown, place: string, count: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value < count) return value;
  throw invalid(place, value, `a whole number from 0 to ${count - 1}`);
}

function readSize(value: unknown): Size {
  const [rows, columns] = readVector(value, "size", 2);
  checkSize({ rows, columns });
  return { rows, columns };
}

/** Only the kinds that the size allows. */
function readKind(value: unknown, place: string, size: Size): Kind {
  const narrow: Kind[] = isScalar(size) ? ["scalar", "vector"] : size.columns === 1 ? ["vector"] : [];
  return readChoice<Kind>(value, place, [...narrow, "matrix", "any"]);
}

function readConstant({ size, values, at }: Fields): Node {
  const shape = readSize(size);
  const value = new Float64Array(entryCount(shape));
  const places = at === undefined ? undefined : readList(at, "at");
  const entries = readList(values, "values", places?.length ?? value.length);
  for (let k = 0; k < entries.length; k++) {
    const entry = entries[k];
    if (!Number.isFinite(entry) && entry !== "Infinity" && entry !== "-Infinity")
      throw notANumber(`values[${k}]`, entry);
    value[places ? readIndex(places[k], `at[${k}]`, value.length) : k] = Number(entry);
  }
  return constantNode(shape, value);
}

function readOperation(fields: Fields, args: readonly Node[]): Node {
  const [a, b] = args;
  const taking = (count: number, make: () => Node): Node => {
    readList(args, "args", count);
    return make();
  };
  const { op } = fields;
  switch (op) {
    case "horzcat":
    case "vertcat":
      return concatenate(op, args);
    case "add":
    case "subtract":
    case "multiply":
    case "divide":
      return taking(2, () => arithmetic.entrywise(op, a, b));
    case "max":
    case "min":
      return taking(2, () => extreme(op, a, b));
    case "exp":
    case "log":
    case "sqrt":
    case "sin":
    case "cos":
      return taking(1, () => arithmetic.unary(op, a));
    case "select":
      return taking(1, () =>
        select(a, [...readVector(fields.rows, "rows")], [...readVector(fields.columns, "columns")]),
      );
    case "reshape":
      return taking(1, () => reshape(a, readSize(fields.size).rows, readSize(fields.size).columns));
  }
  const { entrywisePower: power, product, leftDivide: solve, total: sum, det, logdet } = arithmetic;
  const others = { power, product, solve, sum, det, logdet, abs, eig, transpose, diag: diagonalMatrix };
  if (typeof op !== "string" || !Object.hasOwn(others, op)) throw invalid("op", op, "the name of an operation");
  const make: (a: Node, b: Node) => Node = others[op as keyof typeof others];
  return taking(make.length, () => make(a, b));
}

const NODE_FIELDS = ["op", "args", "name", "kind", "size", "symmetric", "values", "at", "fixed", "rows", "columns"];

/** Builds the nodes again, through the same checks that code and text go through. */
class NodeReader {
  readonly named = { variable: new Map<string, Expression>(), parameter: new Map<string, Expression>() };
  private readonly nodes: Node[] = [];

  constructor(data: unknown) {
    const list = readList(data, "model.nodes");
    if (list.length > MAX_NODES) throw tooLarge("operations", list.length, MAX_NODES);
    let entries = 0;
    for (let i = 0; i < list.length; i++) {
      const fields = readFields(list[i], `model.nodes[${i}]`, NODE_FIELDS);
      try {
        this.nodes.push(this.read(fields));
      } catch (error) {
        throw error instanceof NlsdpError
          ? new NlsdpError(error.code, `In model.nodes[${i}]: ${error.message}`)
          : error;
      }
      entries += this.nodes[i].value?.length ?? 0;
      if (entries > MAX_CONSTANT_ENTRIES) throw tooLarge("entries in its constants", entries, MAX_CONSTANT_ENTRIES);
    }
  }

  /** A node that has been read. */
  at(index: unknown, place: string): Node {
    return this.nodes[readIndex(index, place, this.nodes.length)];
  }

  private read(fields: Fields): Node {
    const { op } = fields;
    if (op === "constant") return readConstant(fields);
    if (op !== "variable" && op !== "parameter") {
      const args = Array.from(readList(fields.args, "args"), (index, a) => this.at(index, `args[${a}]`));
      return readOperation(fields, args);
    }
    const isSet = (flag: string): boolean => readChoice(fields[flag] ?? false, flag, [true, false]);
    const node: Node =
      op === "variable"
        ? variableNode(readSize(fields.size), isSet("symmetric"))
        : { ...readConstant(fields), op, fixed: isSet("fixed") };
    const name = readName(fields.name, "name");
    if (this.named[op].has(name)) throw invalid("name", name, `different from the other ${op}s' names`);
    this.named[op].set(name, new Expression(node, readKind(fields.kind, "kind", node)));
    return node;
  }
}

function readConstraint(data: unknown, place: string, reader: NodeReader): ModelConstraint {
  const fields = readFields(data, place, ["label", "node", "relation", "kind", "line"]);
  const node = reader.at(fields.node, `${place}.node`);
  const relation = readChoice(fields.relation, `${place}.relation`, ["<=", "==", "<<"]);
  if (relation === "<<") {
    arithmetic.checkSquare(place, node);
    new SymmetryTest(node).check(place, 0);
  }
  const line = fields.line === undefined ? undefined : readIndex(fields.line, `${place}.line`, 2 ** 31);
  return { node, relation, line, kind: readKind(fields.kind, `${place}.kind`, node) };
}

function readItem(
  data: unknown,
  place: string,
  reader: NodeReader,
): ModelConstraint | Record<string, ModelConstraint | ModelConstraint[]> {
  const { label, all } = (data ?? {}) as Fields;
  if (label === undefined) return readConstraint(data, place, reader);
  const name = readName(label, `${place}.label`);
  if (all === undefined) return { [name]: readConstraint(data, place, reader) };
  readFields(data, place, ["label", "all"]);
  return {
    [name]: Array.from(readList(all, `${place}.all`), (part, k) => readConstraint(part, `${place}.all[${k}]`, reader)),
  };
}

export function readModel(data: unknown): ModelDefinition {
  const { format, version } = (data ?? {}) as Fields;
  if (format !== FORMAT) throw invalid("The stored model", data, "an object that a Model's toJSON made");
  if (version !== VERSION) throw invalid("model.version", version, `${VERSION}: a higher one needs a later nlsdp`);
  const fields = readFields(data, "model", [
    "format",
    "version",
    "nodes",
    "minimize",
    "maximize",
    "subjectTo",
    "start",
  ]);
  const reader = new NodeReader(fields.nodes);
  const expression = (index: unknown, place: string): Expression => new Expression(reader.at(index, place));
  const names = new Map(Array.from(reader.named.variable, ([name, { node }]) => [node, name]));
  const starts = Array.from(readList(fields.start, "model.start"), (pair, s) => {
    const place = `model.start[${s}]`;
    const [variable, start] = readVector(pair, place, 2);
    const name = names.get(reader.at(variable, `${place}[0]`));
    if (name === undefined) throw invalid(`${place}[0]`, variable, "the index of a variable");
    return [name, expression(start, `${place}[1]`)];
  });
  const [minimize, maximize] = ["minimize", "maximize"].map((sense) =>
    fields[sense] === undefined ? undefined : expression(fields[sense], `model.${sense}`),
  );
  const items = readList(fields.subjectTo, "model.subjectTo");
  return {
    variables: Object.fromEntries(reader.named.variable),
    parameters: Object.fromEntries(reader.named.parameter),
    minimize,
    maximize,
    subjectTo: Array.from(items, (item, i) => readItem(item, `model.subjectTo[${i}]`, reader)),
    start: Object.fromEntries(starts),
  };
}
