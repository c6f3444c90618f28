// The structure of Octave's text format: records that start with "# name:", of which some hold the ones that follow.
import { NlsdpError } from "../../core/errors";
import { describe } from "../../core/input";
import { countOf, MAX_DEPTH } from "./array";

export interface OctaveRecord {
  name: string;
  type: string;
  /** The line of its name. */
  line: number;
  /** Its lines of the form "# rows: 2". */
  keys: Map<string, string>;
  size: number[];
  /** Its other lines that are not blank, each with its number. */
  body: [text: string, line: number][];
  /** The cells of a cell array, the fields of a struct or an object, or what a function has captured. */
  parts: OctaveRecord[];
  /** Whether the file ends with it. */
  isLast: boolean;
}

const KEY = /^\s*[#%]\s*(\w+):(.*)$/s;

export const errorOnLine = (line: number, cause: string): NlsdpError =>
  new NlsdpError("syntax", `At line ${line}: ${cause}.`, { line });

export function readCount({ name, line }: OctaveRecord, what: string, text: string | undefined): number {
  if (text !== undefined && /^\d+$/.test(text)) return Number(text);
  const found =
    text === undefined ? "missing, so the file may be cut short" : `${describe(text)}, but must be a whole number`;
  throw errorOnLine(line, `the ${what} of ${name} is ${found}`);
}

class RecordReader {
  private at = 0;

  constructor(private readonly lines: string[]) {}

  /** Moves to the next record, and says whether there is one. */
  seek(): boolean {
    while (this.at < this.lines.length && KEY.exec(this.lines[this.at])?.[1] !== "name") this.at++;
    return this.at < this.lines.length;
  }

  read(depth: number): OctaveRecord {
    const name = this.lines[this.at++].replace(KEY, "$2").trim();
    const line = this.at;
    if (depth > MAX_DEPTH) throw errorOnLine(line, `the data is nested too deeply: the limit is ${MAX_DEPTH} levels`);
    const record: OctaveRecord = {
      name,
      type: "",
      line,
      keys: new Map(),
      size: [1, 1],
      body: [],
      parts: [],
      isLast: false,
    };
    this.readLines(record);
    record.isLast = this.at >= this.lines.length;
    if (!record.type)
      throw errorOnLine(line, `${name} has no type${record.isLast ? ", so the file is cut short" : ""}`);
    const { keys, body } = record;
    if (keys.has("ndims")) {
      record.size = (body.shift()?.[0].split(/\s+/) ?? [undefined]).map((word) => readCount(record, "size", word));
    } else if (keys.has("rows")) {
      record.size = ["rows", "columns"].map((key) => readCount(record, `number of ${key}`, keys.get(key)));
    }
    for (let k = 0, count = partsOf(record); k < count; k++) {
      if (!this.seek())
        throw errorOnLine(line, `the file is cut short: it ends after ${k} of the ${count} parts of ${name}`);
      record.parts.push(this.read(depth + 1));
    }
    return record;
  }

  private readLines(record: OctaveRecord): void {
    for (; this.at < this.lines.length; this.at++) {
      const text = this.lines[this.at].trim();
      const [, key, value] = KEY.exec(text) ?? [];
      if (key === "name") return;
      if (key === "type") record.type = value.trim().replace(/^global /, "");
      else if (key === "length" && record.type.endsWith("string")) this.skipText(Number(value));
      else if (key === "ndims" && record.type.endsWith("string")) this.skipText(this.readTextLength());
      else if (key) record.keys.set(key, value.trim());
      else if (text && !/^[#%]/.test(text)) record.body.push([text, this.at + 1]);
    }
  }

  /** Text of three dimensions or more has its size on a line, and then all its characters. */
  private readTextLength(): number {
    return countOf((this.lines[++this.at] ?? "").trim().split(/\s+/).map(Number));
  }

  /** Text may hold lines that look like a record. Its length counts bytes. */
  private skipText(length: number): void {
    for (let left = length; left > 0 && this.at + 1 < this.lines.length; ) {
      left -= new TextEncoder().encode(this.lines[++this.at]).length + 1;
    }
  }
}

function partsOf(record: OctaveRecord): number {
  if (record.type === "cell") return countOf(record.size);
  if (record.type === "lazy_index") return 1;
  const length = record.keys.get("length");
  return length === undefined && !record.type.endsWith("struct") ? 0 : readCount(record, "length", length);
}

export function readRecords(text: string): OctaveRecord[] {
  const reader = new RecordReader(text.split("\n"));
  const records: OctaveRecord[] = [];
  while (reader.seek()) records.push(reader.read(0));
  return records;
}
