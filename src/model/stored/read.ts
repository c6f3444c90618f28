import { NlsdpError } from "../../core/errors";
import { invalid, readFields, readList, readVector } from "../../core/input";
import { complexEquality } from "../complex-constraint";
import { type ModelConstraint, semidefiniteForm } from "../constraint";
import { type Declared, declareVariable } from "../declared";
import { ConstraintList, type Named } from "../definition";
import { Expression } from "../expression";
import type { AssumingNode } from "../functions/real";
import { type Node, type Size, sameSize } from "../graph/node";
import { type Fields, NodeReader, readChoice, readIndex, readKind, readLine, readName, readSize } from "./read-nodes";
import { FORMAT } from "./write";

const FIELDS = ["format", "version", "nodes", "minimize", "maximize", "subjectTo", "start"];
const FIELDS_OF_VERSION_2 = ["variables", "parameters", "labels", "assumptions"];

const readEach = <T>(value: unknown, place: string, read: (item: unknown, place: string) => T): T[] =>
  Array.from(readList(value, place), (item, k) => read(item, `${place}[${k}]`));

const misfit = (place: string): NlsdpError => new NlsdpError("wrong-size", `The nodes of ${place} do not fit it.`);

function readConstraint(data: unknown, place: string, reader: NodeReader): ModelConstraint {
  const fields = readFields(data, place, ["label", "node", "im", "relation", "kind", "line", "pass"]);
  const re = reader.at(fields.node, `${place}.node`);
  const im = fields.im === undefined ? undefined : reader.at(fields.im, `${place}.im`);
  if (im && !sameSize(re, im)) throw misfit(place);
  const relation = readChoice(fields.relation, `${place}.relation`, im ? ["==", "<<"] : ["<=", "==", "<<"]);
  return {
    relation,
    ...(relation === "<<" ? semidefiniteForm({ re, im }, place, 0) : im ? complexEquality(re, im) : { node: re }),
    kind: readKind(fields.kind, `${place}.kind`, re),
    line: fields.line === undefined ? undefined : readLine(fields.line, `${place}.line`),
    // It goes into messages.
    pass: fields.pass === undefined ? undefined : readName(fields.pass, `${place}.pass`).replace(/\p{C}/gu, "\uFFFD"),
  };
}

function readConstraints({ subjectTo, labels = [] }: Fields, reader: NodeReader): ConstraintList {
  const list = new ConstraintList();
  const add = (data: unknown, place: string): number => list.add(readConstraint(data, place, reader));
  readEach(subjectTo, "model.subjectTo", (data, place) => {
    const { label, all } = (data ?? {}) as Fields;
    if (label === undefined) return add(data, place);
    if (all !== undefined) readFields(data, place, ["label", "all"]);
    return list.label(
      readName(label, `${place}.label`),
      all === undefined ? add(data, place) : readEach(all, `${place}.all`, add),
    );
  });
  const readNamed = (data: unknown, place: string, depth: number): Named =>
    depth > 0 && Array.isArray(data)
      ? readEach(data, place, (item, at) => readNamed(item, at, depth - 1))
      : readIndex(data, place, list.constraints.length);
  readEach(labels, "model.labels", (data, place) => {
    const pair = readList(data, place, 2);
    list.label(readName(pair[0], `${place}[0]`), readNamed(pair[1], `${place}[1]`, 2));
  });
  return list;
}

function readItem(data: unknown, place: string, reader: NodeReader): Expression {
  const fields = readFields(data, place, ["name", "kind", "leaves", "size", "attributes"]);
  const leaves = readEach(fields.leaves, `${place}.leaves`, (index, at) => reader.at(index, at));
  if (fields.attributes === undefined) {
    const [re, im] = leaves;
    if (!re || leaves.length > 2 || (im && !sameSize(re, im))) throw misfit(place);
    return new Expression({ re, im }, readKind(fields.kind, `${place}.kind`, re));
  }
  const size = readSize(fields.size);
  const nextLeaf = (wanted: Size, symmetric: boolean): Node => {
    const leaf = leaves.shift();
    if (leaf?.op !== "variable" || !sameSize(leaf, wanted) || leaf.symmetric !== symmetric) throw misfit(place);
    return leaf;
  };
  const attributes = readEach(fields.attributes, `${place}.attributes`, readName);
  return declareVariable(size, readKind(fields.kind, `${place}.kind`, size), attributes, nextLeaf);
}

function readDeclarations(data: unknown, field: string, reader: NodeReader): Record<string, Declared> {
  const entries = readEach(data, field, (entry, place): [string, Declared] => {
    const { name, list } = (entry ?? {}) as Fields;
    const read = (item: unknown, at: string): Expression => readItem(item, at, reader);
    if (list !== undefined) readFields(entry, place, ["name", "list"]);
    return [
      readName(name, `${place}.name`),
      list === undefined ? read(entry, place) : readEach(list, `${place}.list`, read),
    ];
  });
  return Object.fromEntries(entries);
}

/** The argument of `new Model`, which checks it as it does any other. */
export function readModel(data: unknown): object {
  const { format, version } = (data ?? {}) as Fields;
  if (format !== FORMAT) throw invalid("The stored model", data, "an object that a Model's toJSON made");
  if (version !== 1 && version !== 2)
    throw invalid("model.version", version, "1 or 2: a higher one needs a later nlsdp");
  const fields = readFields(data, "model", version === 1 ? FIELDS : [...FIELDS, ...FIELDS_OF_VERSION_2]);
  const reader = new NodeReader(fields.nodes);
  const nodesAt = (indices: unknown, place: string, count: number): AssumingNode[] =>
    Array.from(readVector(indices, place, count), (index, k) => reader.at(index, `${place}[${k}]`));
  readEach(fields.assumptions ?? [], "model.assumptions", (triple, place) => {
    const [node, zero, scale] = nodesAt(triple, place, 3);
    if (!sameSize(zero, scale)) throw misfit(place);
    node.assumptions = [...(node.assumptions ?? []), { zero, scale }];
  });
  const names = new Map(Array.from(reader.named.variable, ([name, { node }]) => [node, name]));
  const starts = readEach(fields.start, "model.start", (pair, place) => {
    const [variable, start] = nodesAt(pair, place, 2);
    if (!names.has(variable)) throw invalid(`${place}[0]`, (pair as number[])[0], "the index of a variable");
    return [names.get(variable), new Expression(start)];
  });
  const [minimize, maximize] = ["minimize", "maximize"].map((sense) =>
    fields[sense] === undefined ? undefined : new Expression(reader.at(fields[sense], `model.${sense}`)),
  );
  const [variables, parameters] = (["variable", "parameter"] as const).map((op) =>
    version === 1 ? Object.fromEntries(reader.named[op]) : readDeclarations(fields[`${op}s`], `model.${op}s`, reader),
  );
  const subjectTo = readConstraints(fields, reader);
  return { variables, parameters, minimize, maximize, subjectTo, start: Object.fromEntries(starts) };
}
