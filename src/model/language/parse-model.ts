import { decodeText } from "../../core/decode-text";
import { NlsdpError } from "../../core/errors";
import { invalid } from "../../core/input";
import { seededRandom } from "../../core/random";
import { rootsOf } from "../definition";
import { type Expression, isExpression } from "../expression";
import { Evaluator } from "../graph/evaluate";
import { randomValue } from "../graph/sample";
import type { Declarations, Model } from "../model";
import { StatementParser } from "./parse-statements";
import { ModelReader } from "./read-model";
import { Source } from "./source";

// MATLAB's jsonencode writes a row and a column alike, as a flat list. It is read as a column, and to learn whether it
// was a row, the text is read again.

/** At most so many lists are tried as rows after a mistake. */
const MOST_ROWS_TRIED = 8;
/** Two readings are the same if their values differ by less than this share. */
const SAME_VALUE = 1e-9;

type Data = Record<string, unknown>;

/** Makes readers of one text. */
function readersOf(text: string | Uint8Array, entries: Data): (asRow?: string) => ModelReader {
  const source = new Source(decodeText(text, "The model's text"));
  if (typeof entries !== "object" || entries === null || Symbol.iterator in entries || entries instanceof Promise) {
    throw invalid("data", entries, "a plain object that gives each value a name");
  }
  const parsed = new StatementParser(source, new Set(Object.keys(entries))).run();
  return (asRow) => new ModelReader(source, parsed, { entries, asRow });
}

const flatLists = ({ scope }: ModelReader): string[] =>
  [...scope.parameters].flatMap(([name, value]) =>
    isExpression(value) && value.kind === "vector" && value.rows > 1 ? name : [],
  );

function attempt(reader: ModelReader): Model | NlsdpError {
  try {
    return reader.run();
  } catch (error) {
    if (error instanceof NlsdpError) return error;
    throw error;
  }
}

/**
 * Reads a model in the `.nlsdp` language, from its text or its file's bytes. Each entry of `data` that the text names
 * becomes a parameter, to which `model.with` can give a new value. A mistake throws an `NlsdpError` with a `location`.
 */
export function parseModel<V extends Declarations = Record<string, Expression>>(
  text: string | Uint8Array,
  data: Data = {},
): Model<V> {
  const newReader = readersOf(text, data);
  const reader = newReader();
  const outcome = attempt(reader);
  if (!(outcome instanceof NlsdpError)) return outcome as Model<Declarations> as Model<V>;
  const { code, message, location } = outcome;
  const getsFurther = (name: string): boolean => {
    const other = newReader(name);
    const found = attempt(other);
    if (!(found instanceof NlsdpError) || other.progress > reader.progress) return true;
    return other.progress === reader.progress && (found.location?.column ?? 0) > (location?.column ?? 0);
  };
  const row = code === "wrong-size" && flatLists(reader).reverse().slice(0, MOST_ROWS_TRIED).find(getsFurther);
  if (!row) throw outcome;
  const advice = `data.${row} is a flat list, which is a column, but only a row would fit: give it as [[1, 2, …]].`;
  throw new NlsdpError(
    code,
    message.replace("\n", () => ` ${advice}\n`),
    location,
  );
}

/** Everything that the model computes, at one point. The values of each expression are sorted, as their order is free. */
function fingerprint({ definition }: Model): number[] {
  const random = seededRandom(1);
  const point = new Map(
    Array.from(definition.variables.values(), ({ node }) => [node, randomValue(node, !!node.symmetric, 1, random)]),
  );
  return new Evaluator(rootsOf(definition)).run((leaf) => point.get(leaf)).flatMap((value) => [...value.toSorted()]);
}

/** The flat lists of the data that would also fit as rows, and then state another problem. */
export function rowsInDoubt(text: string | Uint8Array, data: Data): string[] {
  const newReader = readersOf(text, data);
  const reader = newReader();
  const model = reader.run();
  let asColumns: number[] | undefined;
  return flatLists(reader).filter((name) => {
    const other = attempt(newReader(name));
    if (other instanceof NlsdpError) return false;
    asColumns ??= fingerprint(model);
    const asRow = fingerprint(other);
    return (
      asRow.length !== asColumns.length || asColumns.some((a, e) => Math.abs(a - asRow[e]) > SAME_VALUE * Math.abs(a))
    );
  });
}
