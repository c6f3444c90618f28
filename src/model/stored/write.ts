import { toList } from "../../core/vectors";
import { isNonsmooth, OPERATIONS } from "../atoms";
import { type Declared, leavesOf } from "../declared";
import type { Definition } from "../definition";
import { type Expression, isExpression } from "../expression";
import { partsOf } from "../functions/complex";
import type { AssumingNode } from "../functions/real";
import type { Changed } from "../graph/evaluate";
import { inOrder, type Node, range } from "../graph/node";
import type { Kind } from "../kinds";

export const FORMAT = "nlsdp-model";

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

/** One real matrix, with no attribute but `symmetric`. */
const isPlain = (declared: Declared): boolean =>
  isExpression(declared) && !declared.parts.im && !declared.structure?.attributes.some((word) => word !== "symmetric");

/** Whether version 1 can hold it, so that the first release can read it. */
function fitsVersion1({ declared, constraints, labels }: Definition, nodes: readonly AssumingNode[]): boolean {
  const areNeighbours = (named: unknown): boolean =>
    !Array.isArray(named) || named.every((c, k) => typeof c === "number" && c === named[0] + k);
  return (
    [...declared.variables.values(), ...declared.parameters.values()].every(isPlain) &&
    constraints.every(({ complex, pass }) => !complex && !pass) &&
    [...labels.values()].every(areNeighbours) &&
    nodes.every((node) => !(node.op in OPERATIONS || isNonsmooth(node) || node.assumptions))
  );
}

/** In version 1 a label's constraints are neighbours, and its entry takes the place of the first. */
function withLabels(written: object[], labels: ReadonlyMap<string, number | number[]>): object[] {
  const subjectTo: (object | undefined)[] = [...written];
  for (const [label, named] of labels) {
    if (!Array.isArray(named)) subjectTo[named] = { label, ...written[named] };
    else {
      for (const c of named) subjectTo[c] = undefined;
      subjectTo[named[0] ?? subjectTo.length] = { label, all: named.map((c) => written[c]) };
    }
  }
  return subjectTo.filter((item) => item !== undefined);
}

export function writeModel(definition: Definition, changed: Changed, starts: ReadonlyMap<Node, Node>): ModelData {
  const { variables, parameters, declared, objective, maximize, labels } = definition;
  const leaves = new Map<Node, { name: string; kind: Kind }>();
  for (const [name, { node, kind }] of [...variables, ...parameters]) leaves.set(node, { name, kind });
  const constraints = definition.constraints.slice(0, definition.written);
  const sides = constraints.map(({ node, complex }) => (complex ? partsOf(complex.difference) : [node]));
  const used: AssumingNode[] = inOrder([
    ...leaves.keys(),
    ...(objective ? [objective] : []),
    ...sides.flat(),
    ...starts.values(),
  ]);
  const assumed = used.flatMap((node) => node.assumptions?.map(({ zero, scale }) => [node, zero, scale]) ?? []);
  const nodes = assumed.length > 0 ? inOrder([...used, ...assumed.flat()]) : used;
  const indices = new Map(nodes.map((node, index) => [node, index]));
  const indexOf = (node: Node): number => indices.get(node) as number;

  const writeNode = (node: Node): object => {
    const { op, args, symmetric, fixed, line } = node;
    const size = [node.rows, node.columns];
    if (op === "variable") return { op, ...leaves.get(node), size, ...(symmetric && { symmetric }) };
    if (op === "constant" || op === "parameter") {
      const entries = writeEntries(changed.get(node) ?? (node.value as Float64Array));
      return { op, ...leaves.get(node), size, ...entries, ...(op === "parameter" && fixed && { fixed }) };
    }
    const written = { op: op === "root" ? "sqrt" : op, args: args.map(indexOf), ...(line && { line }) };
    if (node.indices) return { ...written, rows: [...node.indices[0]], columns: [...node.indices[1]] };
    return op === "reshape" ? { ...written, size } : written;
  };

  const writeItem = (item: Expression): object => ({
    kind: item.kind,
    leaves: leavesOf("", item).map(([, { node }]) => indexOf(node)),
    ...(item.structure && { size: [item.rows, item.columns], attributes: [...item.structure.attributes] }),
  });
  const writeDeclared = (all: ReadonlyMap<string, Declared>): object[] =>
    Array.from(all, ([name, items]) => ({
      name,
      ...(isExpression(items) ? writeItem(items) : { list: items.map(writeItem) }),
    }));

  const written = constraints.map(({ relation, kind, line, pass }, c) => {
    const [node, im] = sides[c].map(indexOf);
    return {
      node,
      ...(im !== undefined && { im }),
      relation,
      kind,
      ...(line !== undefined && { line }),
      ...(pass && { pass }),
    };
  });
  const isVersion1 = fitsVersion1(definition, nodes);
  return {
    format: FORMAT,
    version: isVersion1 ? 1 : 2,
    nodes: nodes.map(writeNode),
    ...(objective && { [maximize ? "maximize" : "minimize"]: indexOf(objective) }),
    subjectTo: isVersion1 ? withLabels(written, labels as Map<string, number | number[]>) : written,
    start: Array.from(starts, (pair) => pair.map(indexOf)),
    ...(!isVersion1 && {
      variables: writeDeclared(declared.variables),
      parameters: writeDeclared(declared.parameters),
      labels: JSON.parse(JSON.stringify([...labels])),
      assumptions: assumed.map((triple) => triple.map(indexOf)),
    }),
  };
}
