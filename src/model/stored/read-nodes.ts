import { NlsdpError } from "../../core/errors";
import { describe, invalid, notANumber, readFields, readList, readVector } from "../../core/input";
import { eig, OPERATIONS } from "../atoms";
import { MAX_NODES } from "../definition";
import { Expression } from "../expression";
import * as arithmetic from "../graph/arithmetic";
import { constantNode, variableNode } from "../graph/make";
import { checkSize, entryCount, isScalar, type Node, type Size, tooLarge } from "../graph/node";
import { concatenate, diagonalMatrix, reshape, select, transpose } from "../graph/rearrange";
import type { Kind } from "../kinds";

export type Fields = Record<string, unknown>;

/** A few bytes of data can stand for a large constant, so their entries are limited together: 1 GiB. */
const MAX_CONSTANT_ENTRIES = 2 ** 27;

export function readChoice<const T>(value: unknown, place: string, choices: readonly T[]): T {
  if (!choices.includes(value as T)) throw invalid(place, value, choices.map(describe).join(" or "));
  return value as T;
}

export function readName(value: unknown, place: string): string {
  if (typeof value !== "string") throw invalid(place, value, "a string");
  return value;
}

export function readIndex(value: unknown, place: string, count: number): number {
  if (typeof value === "number" && Number.isInteger(value) && value >= 0 && value < count) return value;
  throw invalid(place, value, `a whole number from 0 to ${count - 1}`);
}

export const readLine = (value: unknown, place: string): number => readIndex(value, place, 2 ** 31);

export function readSize(value: unknown): Size {
  const [rows, columns] = readVector(value, "size", 2);
  checkSize({ rows, columns });
  return { rows, columns };
}

/** Only the kinds that the size allows. */
export function readKind(value: unknown, place: string, size: Size): Kind {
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

/** The operations with no fields but their arguments, of which each takes as many as its function declares. */
function plainOperations(): Map<unknown, (...args: Node[]) => Node> {
  const { entrywise, unary, entrywisePower: power, product, leftDivide: solve, total: sum, det, logdet } = arithmetic;
  return new Map<unknown, (...args: Node[]) => Node>([
    ...(["add", "subtract", "multiply", "divide", "max", "min"] as const).map(
      (op) => [op, (a: Node, b: Node) => entrywise(op, a, b)] as const,
    ),
    ...(["exp", "log", "sqrt", "sin", "cos", "abs"] as const).map((op) => [op, (a: Node) => unary(op, a)] as const),
    ...Object.entries({ power, product, solve, sum, det, logdet, eig, transpose, diag: diagonalMatrix }),
    ...Object.entries(OPERATIONS),
  ]);
}

const NODE_FIELDS = [
  "op",
  "args",
  "name",
  "kind",
  "size",
  "symmetric",
  "values",
  "at",
  "fixed",
  "rows",
  "columns",
  "line",
];

/** Builds the nodes again, through the same checks that code and text go through. */
export class NodeReader {
  readonly named = { variable: new Map<string, Expression>(), parameter: new Map<string, Expression>() };
  private readonly nodes: Node[] = [];
  private readonly operations = plainOperations();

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

  private readOperation({ op, rows, columns, size }: Fields, args: Node[]): Node {
    if (op === "horzcat" || op === "vertcat") return concatenate(op, args);
    const make = this.operations.get(op);
    if (!make && op !== "select" && op !== "reshape") throw invalid("op", op, "the name of an operation");
    readList(args, "args", make?.length ?? 1);
    if (make) return make(...args);
    if (op === "select") return select(args[0], [...readVector(rows, "rows")], [...readVector(columns, "columns")]);
    return reshape(args[0], readSize(size).rows, readSize(size).columns);
  }

  private read(fields: Fields): Node {
    const { op } = fields;
    if (op === "constant") return readConstant(fields);
    if (op !== "variable" && op !== "parameter") {
      const args = Array.from(readList(fields.args, "args"), (index, a) => this.at(index, `args[${a}]`));
      const node = this.readOperation(fields, args);
      if (fields.line !== undefined) node.line = readLine(fields.line, "line");
      return node;
    }
    const isSet = (flag: string): boolean => readChoice(fields[flag] ?? false, flag, [true, false]);
    const node: Node =
      op === "variable"
        ? variableNode(readSize(fields.size), isSet("symmetric"))
        : Object.assign(readConstant(fields), { op, fixed: isSet("fixed") });
    const name = readName(fields.name, "name");
    if (this.named[op].has(name)) throw invalid("name", name, `different from the other ${op}s' names`);
    this.named[op].set(name, new Expression(node, readKind(fields.kind, "kind", node)));
    return node;
  }
}
