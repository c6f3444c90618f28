import { invalid, isList, notANumber, readList } from "../core/input";
import { constantNode, numberNode } from "./graph/make";
import { checkSize, type Node } from "./graph/node";
import type { Kind } from "./kinds";

/** An infinite entry passes here, since it may be a limit; any other use of it is refused. */
const isEntry = (value: unknown): value is number => typeof value === "number" && !Number.isNaN(value);

/** A checked copy of a number, a list (a column) or a list of rows. `place` names it in messages. */
export function readData(data: unknown, place: string): { node: Node; kind: Kind } {
  if (typeof data === "number") {
    if (!isEntry(data)) throw notANumber(place, data);
    return { node: numberNode(data), kind: "scalar" };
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
      if (!isEntry(entry)) throw notANumber(`${place}[${i}]${isMatrix ? `[${j}]` : ""}`, entry);
      entries[i * columns + j] = entry;
    }
  }
  return { node: constantNode({ rows, columns }, entries), kind: isMatrix ? "matrix" : "vector" };
}
