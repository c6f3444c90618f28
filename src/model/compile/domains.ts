import { negate } from "../graph/arithmetic";
import { entryCount, isMove, isScalar, type Node, range } from "../graph/node";
import { pick, transpose } from "../graph/rearrange";

// What the form of a node says of all its entries, whatever the variables and the parameters are.
const UNKNOWN = 0;
const NONNEGATIVE = 1;
const POSITIVE = 2;

const isRestricted = ({ op, degree }: Node): boolean =>
  degree > 0 && (op === "log" || op === "sqrt" || op === "logdet" || op === "power");

const isTransposeOf = (a: Node, b: Node): boolean => a.op === "transpose" && a.args[0] === b;

function signOf(node: Node, known: ReadonlyMap<Node, number>): number {
  const { op, args, value } = node;
  const signs = args.map((arg) => known.get(arg) ?? UNKNOWN);
  const [a, b] = signs;
  if (op === "constant" && value) {
    return value.every((entry) => entry > 0) ? POSITIVE : Number(value.every((entry) => entry >= 0));
  }
  if (isMove(op)) return signs.reduce((least, sign) => Math.min(least, sign), op === "diag" ? NONNEGATIVE : POSITIVE);
  switch (op) {
    case "exp":
      return POSITIVE;
    case "sqrt":
    case "root":
    case "abs":
      return Math.max(a, NONNEGATIVE);
    case "power":
      return args[1].op === "constant" && args[1].value?.every((p) => p % 2 === 0) ? Math.max(a, NONNEGATIVE) : a;
    case "add":
      return a && b && Math.max(a, b);
    case "sum":
    case "prod":
      return entryCount(args[0]) > 0 ? a : NONNEGATIVE;
    case "divide":
      return b && a;
    case "multiply":
      return Math.max(Math.min(a, b), Number(args[0] === args[1]));
    case "product": {
      const isSquare = isScalar(node) && (isTransposeOf(args[0], args[1]) || isTransposeOf(args[1], args[0]));
      return isSquare ? NONNEGATIVE : Math.min(a, b, NONNEGATIVE);
    }
    default:
      return UNKNOWN;
  }
}

/** The domains that log, sqrt, logdet and fractional powers imply, each once. */
export class Domains {
  readonly list: { relation: "<=" | "<<"; node: Node; name: string; role: "domain" }[] = [];
  private readonly signs = new Map<Node, number>();

  /** `nodes` come after their arguments. */
  constructor(private readonly nodes: readonly Node[]) {
    const seen = { "<=": new Set<Node>(), "<<": new Set<Node>() };
    for (const node of nodes) {
      const part = isRestricted(node) ? this.restrictedPart(node) : undefined;
      const relation = node.op === "logdet" ? "<<" : "<=";
      if (!part || seen[relation].has(part)) continue;
      seen[relation].add(part);
      const name = `the domain of ${node.op === "power" ? "a fractional power" : node.op}`;
      this.list.push({ relation, node: negate(part), name, role: "domain" });
    }
  }

  /** Whether a root or a power needs no domain, since its base cannot be negative. */
  hasUnsignedBase({ op, args: [base, exponent] }: Node): boolean {
    return (op === "sqrt" || (op === "power" && hasFraction(exponent))) && this.sign(base) !== UNKNOWN;
  }

  private sign(node: Node): number {
    const { signs } = this;
    if (signs.size === 0) for (const each of this.nodes) signs.set(each, signOf(each, signs));
    return signs.get(node) ?? UNKNOWN;
  }

  /** The entries that must be positive, if any. */
  private restrictedPart(node: Node): Node | undefined {
    const { op, args } = node;
    const [base, exponent] = args;
    if (op === "logdet") return base;
    if (op === "log") return this.sign(base) === POSITIVE ? undefined : base;
    if ((op === "power" && !hasFraction(exponent)) || this.hasUnsignedBase(node)) return undefined;
    if (op === "sqrt" || isScalar(exponent) || isScalar(base)) return base;
    const fractional = range(entryCount(exponent)).filter((e) => !Number.isInteger(exponent.value?.[e]));
    return pick(transpose(base), fractional);
  }
}

const hasFraction = ({ value }: Node): boolean => !value?.every(Number.isInteger);
