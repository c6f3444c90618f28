import { NlsdpError } from "../../core/errors";
import { apply } from "./evaluate";
import {
  type AtomOp,
  type Compute,
  checkSize,
  entryCount,
  inOrder,
  isMove,
  NONLINEAR,
  type Node,
  type Op,
  type Size,
  uniformValue,
} from "./node";
import { checkWork, ENTRY_WORK, spendIndices, spendWork } from "./work";

function hasInfinity(value: Float64Array): boolean {
  for (let e = 0; e < value.length; e++) if (Math.abs(value[e]) === Infinity) return true;
  return false;
}

export const misplacedInfinity = (): NlsdpError =>
  new NlsdpError(
    "not-finite",
    "Infinity is allowed only as a limit that does not bind: x <= Infinity, x >= -Infinity, or max(x, -Infinity).",
  );

const NO_ARGUMENTS: readonly Node[] = [];

/** Every node has every field, in this order: the engine then reads them as one class, several times as fast. */
function blankNode(
  op: Op,
  { rows, columns }: Size,
  args: readonly Node[],
  degree: number,
): { -readonly [F in keyof Node]: Node[F] } {
  const absent = undefined;
  return {
    op,
    rows,
    columns,
    args,
    degree,
    value: absent,
    indices: absent,
    infinite: false,
    symmetric: absent,
    fixed: absent,
    compute: absent,
    line: absent,
    visit: absent,
    place: 0,
  };
}

/** A node of the same class as all others, which a spread would not give. */
export function copyNode(node: Node, args: readonly Node[], op = node.op, degree = node.degree): Node {
  const copy = blankNode(op, node, args, degree);
  copy.value = node.value;
  copy.indices = node.indices;
  copy.infinite = node.infinite;
  copy.symmetric = node.symmetric;
  copy.fixed = node.fixed;
  copy.compute = node.compute;
  copy.line = node.line;
  return copy;
}

export function constantNode(size: Size, value: Float64Array): Node {
  const node = blankNode("constant", size, NO_ARGUMENTS, 0);
  node.value = value;
  node.infinite = hasInfinity(value);
  return node;
}

export function filledNode(size: Size, entry: number): Node {
  checkSize(size);
  return constantNode(size, new Float64Array(entryCount(size)).fill(entry));
}

export const zeros = (rows: number, columns = rows): Node => filledNode({ rows, columns }, 0);

/** A typed array weighs more than its node, so the commonest numbers share theirs. */
const COMMON_ENTRIES = new Map<number, Float64Array>();

export function numberNode(value: number): Node {
  const isCommon = value === 1 || value === -1 || value === 2;
  const entries = (isCommon && COMMON_ENTRIES.get(value)) || new Float64Array(1);
  if (isCommon) COMMON_ENTRIES.set(value, entries);
  entries[0] = value;
  return constantNode({ rows: 1, columns: 1 }, entries);
}

export function identityNode(rows: number, columns = rows): Node {
  checkSize({ rows, columns });
  const value = new Float64Array(rows * columns);
  for (let i = 0; i < Math.min(rows, columns); i++) value[i * columns + i] = 1;
  return constantNode({ rows, columns }, value);
}

/** How many numbers a variable stands for. */
export const unknownCount = ({ rows, columns, symmetric }: Node): number =>
  symmetric ? (rows * (rows + 1)) / 2 : rows * columns;

export function variableNode(size: Size, symmetric: boolean): Node {
  checkSize(size);
  const { rows, columns } = size;
  if (symmetric && rows !== columns) {
    throw new NlsdpError("wrong-size", `A symmetric variable must be square, but this one is ${rows}×${columns}.`);
  }
  const node = blankNode("variable", size, [], 1);
  node.symmetric = symmetric;
  return node;
}

function degreeOf(op: Op, args: readonly Node[]): number {
  const a = args[0];
  const b = args[1];
  let highest = 0;
  for (let k = 0; k < args.length; k++) highest = Math.max(highest, args[k].degree);
  // The norm of a system takes the kernel, so even a constant one is left to the solver.
  if (op === "hinfnorm" || op === "h2norm") return NONLINEAR;
  if (highest === 0) return 0;
  switch (op) {
    case "add":
    case "subtract":
    case "sum":
      return highest;
    case "multiply":
    case "product":
      return a.degree + b.degree;
    case "divide":
      return b.degree === 0 ? a.degree : NONLINEAR;
    case "power":
      return uniformValue(b) === 2 ? 2 * a.degree : NONLINEAR;
    default:
      return isMove(op) ? highest : NONLINEAR;
  }
}

const WHY_NOT_FINITE: Partial<Record<Op, string>> = {
  divide: "This divides by zero, or overflows",
  solve: "This matrix is singular, or not of full rank",
  log: "The argument of log must be positive",
  sqrt: "The argument of sqrt must not be negative",
  logdet: "The argument of logdet must be positive definite",
  geomean: "The argument of geomean must not be negative",
  det_rootn: "The argument of det_rootn must be positive semidefinite",
  matrix_frac: "The matrix of matrix_frac or trace_inv must be positive definite",
  power: "This power is not a finite real number",
};

function constantWork({ op, columns, args }: Node): number {
  const a = args[0];
  if (op === "product")
    return (a.value as Float64Array).reduce((count, entry) => count + Number(entry !== 0), 0) * columns;
  if (op === "solve" || op === "det" || op === "logdet") return entryCount(a) * (a.columns + columns);
  if (op === "det_rootn") return a.rows ** 3 / 6;
  if (op === "matrix_frac") return a.rows ** 2 * (a.rows / 2 + a.columns);
  if (op === "norm_nuc") return 2 * (a.rows + a.columns) ** 3;
  return op === "eig" ? 2 * a.rows ** 3 : 0;
}

const isInfinite = (node: Node): boolean => node.infinite === true;

/** Whether the infinite entries of the arguments are limits that do not bind, or may still become such. */
function takesInfinity(op: Op, args: readonly Node[], degree: number): boolean {
  if (args.some((arg) => arg.infinite && arg.degree > 0)) return false;
  if (op !== "max" && op !== "min") return op === "subtract" || (degree === 0 && (isMove(op) || op === "multiply"));
  return degree === 0 || !args.some(({ value }) => value?.includes(op === "max" ? Infinity : -Infinity));
}

/** An operation on arguments whose sizes fit. A constant one is worked out at once. */
export function makeNode(
  op: Op,
  size: Size,
  args: readonly Node[],
  indices?: Node["indices"],
  compute?: Compute,
): Node {
  checkSize(size);
  const degree = Math.min(degreeOf(op, args), NONLINEAR);
  const infinite = args.some(isInfinite);
  if (infinite && !takesInfinity(op, args, degree)) throw misplacedInfinity();
  const node = blankNode(op, size, args, degree);
  node.indices = indices;
  node.infinite = infinite && op === "subtract";
  node.compute = compute;
  if (indices && args[0].op !== "constant") spendIndices(indices[0].length + indices[1].length);
  if (degree > 0) return node;
  const entries = indices ? entryCount(size) : args.reduce((sum, arg) => sum + entryCount(arg), entryCount(size));
  spendWork(checkWork(constantWork(node)) + ENTRY_WORK * entries);
  const value = apply(
    node,
    args.map((arg) => arg.value as Float64Array),
  );
  if (value.includes(NaN) || (!infinite && hasInfinity(value)))
    throw new NlsdpError("not-finite", `${WHY_NOT_FINITE[op] ?? "This overflows"}.`);
  if (args.every((arg) => arg.op === "constant")) return constantNode(size, value);
  node.value = value;
  node.infinite = hasInfinity(value);
  return node;
}

export const computedNode = (op: AtomOp, size: Size, args: readonly Node[], compute: Compute): Node =>
  makeNode(op, size, args, undefined, compute);

/** The same operation on other arguments, of the same sizes. */
export function withArguments(node: Node, args: readonly Node[]): Node {
  if (args.every((arg, a) => arg === node.args[a])) return node;
  return copyNode(node, args, node.op, Math.min(degreeOf(node.op, args), NONLINEAR));
}

/**
 * The entries, row by row, of a constant that shapes the graph: a size, an index or an exponent. The parameters in it
 * can no longer change. `undefined` if it depends on a variable.
 */
export function fixedValue(node: Node): Float64Array | undefined {
  if (node.degree > 0) return undefined;
  for (const part of inOrder([node], ({ fixed }) => fixed === true)) part.fixed = true;
  return node.value;
}
