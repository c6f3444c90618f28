import { NlsdpError } from "../core/errors";
import { invalid, isList, notANumber, readFields, readList } from "../core/input";
import type { Complex } from "./functions/complex";
import { constantNode, numberNode } from "./graph/make";
import { checkSize, type Node, sameSize, sizeText } from "./graph/node";
import type { Kind } from "./kinds";

/** An infinite entry passes here, since it may be a limit; any other use of it is refused. */
const isNumber = (value: unknown): boolean => typeof value === "number" && !Number.isNaN(value);
const isBoolean = (value: unknown): boolean => typeof value === "boolean";

const isMatrixData = (data: unknown): boolean => isList(data) && isList(data[0]);
const isComplexData = (data: unknown): boolean => typeof data === "object" && data !== null && "re" in data;

/** Whether it is a mask: true or false, or a list or rows of them. */
export const isMaskData = (data: unknown): boolean =>
  isBoolean(isList(data) ? (isList(data[0]) ? data[0][0] : data[0]) : data);

/** Whether it can only be a list of matrices. A list of numbers, or of flat lists, is also a matrix itself. */
export const isListData = (data: unknown): data is ArrayLike<unknown> =>
  isList(data) && Array.prototype.some.call(data, (item) => isMatrixData(item) || isComplexData(item));

/** A checked copy of a number, a list (a column) or a list of rows. `place` names it in messages. */
export function readData(data: unknown, place: string, isMask = false): { node: Node; kind: Kind } {
  const isEntry = isMask ? isBoolean : isNumber;
  const misfit = (at: string, entry: unknown): Error =>
    isMask ? invalid(at, entry, "true or false, as the first entry is") : notANumber(at, entry);
  if (typeof data === "number" || isEntry(data)) {
    if (!isEntry(data)) throw misfit(place, data);
    return { node: numberNode(Number(data)), kind: "scalar" };
  }
  if (!isList(data)) throw invalid(place, data, "a number, a list of numbers or a list of rows");
  const first = data[0];
  const isMatrix = isList(first);
  const [rows, columns] = [data.length, isMatrix ? first.length : 1];
  checkSize({ rows, columns });
  const entries = new Float64Array(rows * columns);
  for (let i = 0; i < rows; i++) {
    const given = isMatrix ? data[i] : [data[i]];
    const row = isList(given) && given.length === columns ? given : readList(given, `${place}[${i}]`, columns);
    for (let j = 0; j < columns; j++) {
      const entry = row[j];
      if (!isEntry(entry)) throw misfit(`${place}[${i}]${isMatrix ? `[${j}]` : ""}`, entry);
      entries[i * columns + j] = entry as number;
    }
  }
  return { node: constantNode({ rows, columns }, entries), kind: isMatrix ? "matrix" : "vector" };
}

/** The same, or `{ re, im }` with two of them. */
export function readComplexData(data: unknown, place: string, isMask = false): { parts: Complex; kind: Kind } {
  if (!isComplexData(data)) {
    const { node, kind } = readData(data, place, isMask);
    return { parts: { re: node }, kind };
  }
  const fields = readFields(data, place, ["re", "im"]);
  const [re, im] = [readData(fields.re, `${place}.re`), readData(fields.im, `${place}.im`)];
  if (!sameSize(re.node, im.node)) {
    throw new NlsdpError("wrong-size", `${place}.re is ${sizeText(re.node)}, but ${place}.im is ${sizeText(im.node)}.`);
  }
  return { parts: { re: re.node, im: im.node }, kind: re.kind };
}
