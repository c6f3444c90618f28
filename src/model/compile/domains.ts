import { negate } from "../graph/arithmetic";
import { entryCount, isScalar, type Node, range } from "../graph/node";
import { pick, transpose } from "../graph/rearrange";

/** What a function needs of its argument: `node` must be negative, or negative definite. */
export interface Domain {
  readonly relation: "<=" | "<<";
  readonly node: Node;
  /** The function, for messages. */
  readonly of: string;
  /** How many other domains must hold before `node` can be evaluated at all. */
  readonly depth: number;
}

/** The entries that must be positive, if any. */
function restrictedPart({ op, args }: Node): Node | undefined {
  const [base, exponent] = args;
  if (op !== "log" && op !== "sqrt" && op !== "logdet" && op !== "power") return undefined;
  if (base.op === "exp" || (base.op === "root" && op !== "log")) return undefined;
  if (op !== "power") return base;
  const powers = exponent.value as Float64Array;
  const fractional = range(entryCount(exponent)).filter((e) => !Number.isInteger(powers[e]));
  if (fractional.length === 0) return undefined;
  return isScalar(exponent) || isScalar(base) ? base : pick(transpose(base), fractional);
}

/** The domains that log, sqrt, logdet and fractional powers imply, each once. `nodes` come after their arguments. */
export function impliedDomains(nodes: readonly Node[]): Domain[] {
  const domains: Domain[] = [];
  const depths = new Map<Node, number>();
  const seen = { "<=": new Set<Node>(), "<<": new Set<Node>() };
  for (const node of nodes) {
    if (node.degree === 0) continue;
    const depth = node.args.reduce((most, arg) => Math.max(most, depths.get(arg) ?? 0), 0);
    const part = restrictedPart(node);
    depths.set(node, part ? depth + 1 : depth);
    const relation = node.op === "logdet" ? "<<" : "<=";
    if (!part || seen[relation].has(part)) continue;
    seen[relation].add(part);
    domains.push({ relation, node: negate(part), of: node.op === "power" ? "a fractional power" : node.op, depth });
  }
  return domains;
}
