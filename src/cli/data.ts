// The files of `--data`.
import { decodeText } from "../core/decode-text";
import { NlsdpError } from "../core/errors";
import { variableOf } from "../formats/matlab/array";
import type { TableOptions } from "../formats/table/read-table";
import type { Source } from "./files";
import { inFile, parseObject, parseShallow } from "./json";

/** A file of named values, or one value with its `name`: a file's, or a `number`. */
export interface DataEntry {
  name?: string;
  source?: Source;
  number?: number;
}

export interface DataSettings extends TableOptions {
  data: DataEntry[];
}

/** A value of the data. That of a .mat file is read only if the model asks for it. */
export interface Datum {
  read(): unknown;
  /** JSON alone writes a row and a column alike. */
  from: "json" | "mat" | "text";
}

type Warn = (warning: string) => void;

const SNIFFED_BYTES = 4096;

/** By its name if that is plain, and else by its contents: `save -ascii` and Octave give the name .mat to text. */
export function kindOf({ name, bytes }: Source): Datum["from"] {
  const start = Buffer.from(bytes.subarray(0, SNIFFED_BYTES)).toString("latin1");
  if (/^(MATLAB \d\.\d MAT|Octave-1-|\x89HDF)|^.{124}(\0.IM|.\0MI)/s.test(start)) return "mat";
  if (/\.json5?(\.gz)?$/i.test(name)) return "json";
  if (/\.(csv|tsv|nlsdp|dat-s)(\.gz)?$/i.test(name)) return "text";
  // Without its zeros, UTF-16 reads as ASCII does.
  const text = start.replaceAll("\0", "").replace(/^[\x80-\xff]+/, "");
  if (/^# *(name: \w+\s+# *type: .*(scalar|matrix|bool|string|cell|struct|range)|Created by Octave)/m.test(text))
    return "mat";
  if (/^\s*(\{|\/[/*][^{]*\{|\[\s*\[[^\]]*\]\s*,)/.test(text)) return "json";
  return /\.mat(\.gz)?$/i.test(name) && !/^\s*[-+.\d][\s\d.eE+-]*$/.test(text) ? "mat" : "text";
}

async function openMatFile(source: Source, wanted: string | undefined): Promise<[string, Datum][]> {
  const { openMat } = await import("../formats/matlab/open");
  const { toData } = await import("../formats/matlab/read-mat");
  const variables = inFile(source.name, () => openMat(source.bytes));
  const names = [...variables.keys()];
  function datum(name: string): Datum {
    let value: unknown;
    return {
      from: "mat",
      read: () => (value ??= inFile(source.name, () => toData(variableOf(variables, name), name))),
    };
  }
  return wanted ? [[wanted, datum(names.length === 1 ? names[0] : wanted)]] : names.map((name) => [name, datum(name)]);
}

export const fromJson = (data: Record<string, unknown> = {}): [string, Datum][] =>
  Object.entries(data).map(([name, value]) => [name, { from: "json", read: () => value }]);

async function openEntry(
  { name, source, number }: DataEntry,
  { decimal }: TableOptions,
  warn: Warn,
): Promise<[string, Datum][]> {
  if (!source) return fromJson({ [`${name}`]: number });
  const { bytes, name: file } = source;
  const from = kindOf(source);
  if (from === "mat") return openMatFile(source, name);
  if (from === "json")
    return fromJson(name ? { [name]: inFile(file, () => parseShallow(bytes)) } : parseObject(source));
  if (/\.(xlsx?|ods|np[yz])$/i.test(file)) {
    throw new NlsdpError("invalid-input", `${file}: This format is not read. Save the data as .csv or as .mat.`);
  }
  if (!name) {
    if (!/\d/.test(inFile(file, () => decodeText(bytes, "The file")))) return fromJson(parseObject(source));
    throw new NlsdpError("invalid-option", `${file} holds no names. If it is one matrix, name it: --data A=${file}`);
  }
  const { parseTable } = await import("../formats/table/read-table");
  const value = inFile(file, () => parseTable(bytes, decimal, (warning) => warn(`${file}: ${warning}`)));
  return [[name, { from, read: () => value }]];
}

/** Of two values with one name, the later counts. */
export async function openData(settings: DataSettings, warn: Warn): Promise<Map<string, Datum>> {
  const data = new Map<string, Datum>();
  for (const entry of settings.data)
    for (const [name, datum] of await openEntry(entry, settings, warn)) data.set(name, datum);
  return data;
}

/** A model's `data`, whose fields are read when they are asked for. */
export function asRecord(data: Iterable<[string, Datum]>): Record<string, unknown> {
  const record = {};
  for (const [name, { read }] of data) Object.defineProperty(record, name, { get: read, enumerable: true });
  return record;
}
