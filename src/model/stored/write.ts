import { toList } from "../../core/blocks";
import { rootsOf } from "../definition";
import { inOrder, type Node, range } from "../graph/node";
import type { Kind } from "../kinds";
import type { Model } from "../model";

export const FORMAT = "nlsdp-model";
export const VERSION = 1;

/** A model as plain data. docs/modelling.md describes its fields. */
export interface ModelData {
  format: typeof FORMAT;
  version: number;
  [field: string]: unknown;
}

/** JSON has no infinite numbers. */
const writeEntry = (entry: number): number | string => (Number.isFinite(entry) ? entry + 0 : String(entry));

/** All entries, row by row; or, when most are zero, the others and where they are. */
function writeEntries(value: Float64Array): { values: (number | string)[]; at?: number[] } {
  const at = range(value.length).filter((e) => value[e] !== 0);
  if (2 * at.length >= value.length - 2) return { values: toList(value).map(writeEntry) };
  return { values: at.map((e) => writeEntry(value[e])), at };
}

export function writeModel({ definition, changed, starts }: Model): ModelData {
  const { variables, parameters, objective, maximize, constraints, labels } = definition;
  const leaves = new Map<Node, { name: string; kind: Kind }>();
  for (const [name, { node, kind }] of [...variables, ...parameters]) leaves.set(node, { name, kind });
  const nodes = inOrder([...leaves.keys(), ...rootsOf(definition), ...starts.values()]);
  const indices = new Map(nodes.map((node, index) => [node, index]));

  const writeNode = (node: Node): object => {
    const { op, args, symmetric, fixed } = node;
    const size = [node.rows, node.columns];
    if (op === "variable") return { op, ...leaves.get(node), size, ...(symmetric && { symmetric }) };
    if (op === "constant" || op === "parameter") {
      const entries = writeEntries(changed.get(node) ?? (node.value as Float64Array));
      return { op, ...leaves.get(node), size, ...entries, ...(op === "parameter" && fixed && { fixed }) };
    }
    const written = { op: op === "root" ? "sqrt" : op, args: args.map((arg) => indices.get(arg)) };
    if (node.indices) return { ...written, rows: [...node.indices[0]], columns: [...node.indices[1]] };
    return op === "reshape" ? { ...written, size } : written;
  };

  const written = constraints.map(({ node, relation, kind, line }) => ({
    node: indices.get(node),
    relation,
    kind,
    ...(line !== undefined && { line }),
  }));
  // A label's constraints are neighbours, so its entry takes the place of the first.
  const subjectTo: (object | undefined)[] = [...written];
  for (const [label, named] of labels) {
    if (!Array.isArray(named)) subjectTo[named] = { label, ...written[named] };
    else {
      for (const c of named) subjectTo[c] = undefined;
      subjectTo[named[0] ?? subjectTo.length] = { label, all: named.map((c) => written[c]) };
    }
  }
  return {
    format: FORMAT,
    version: VERSION,
    nodes: nodes.map(writeNode),
    ...(objective && { [maximize ? "maximize" : "minimize"]: indices.get(objective) }),
    subjectTo: subjectTo.filter((item) => item !== undefined),
    start: Array.from(starts, ([variable, start]) => [indices.get(variable), indices.get(start)]),
  };
}
