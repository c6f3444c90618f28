import { addEntry, emptyBlock, type GrowingBlock } from "./entries";
import { DECIMAL_COMMA_HINT, type Header } from "./header";
import type { Scanner } from "./scanner";

const ENTRY = "an entry must be five numbers (matrix, block, row, column, value)";
/** "0 1 1 1 1" and a line end. */
const SHORTEST_ENTRY = 10;
/** What is kept of each entry: its matrix, block, row, column and line. */
const RECORD = 5;

/** The places that have been given, in a hash table with linear probing. */
class Places {
  private readonly records: Int32Array;
  private readonly slots: Int32Array;
  private end = RECORD;

  constructor(capacity: number) {
    this.records = new Int32Array(RECORD * (capacity + 1));
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity)));
  }

  /** Records a place, and returns the line that first gave it. */
  firstLine(matrix: number, block: number, row: number, column: number, line: number): number {
    const { records, slots } = this;
    const mask = slots.length - 1;
    let slot = mix(mix(mix(mix(0, matrix), block), row), column) & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const at = slots[slot];
      const isSame =
        records[at] === matrix && records[at + 1] === block && records[at + 2] === row && records[at + 3] === column;
      if (isSame) return records[at + 4];
    }
    slots[slot] = this.end;
    records[this.end++] = matrix;
    records[this.end++] = block;
    records[this.end++] = row;
    records[this.end++] = column;
    records[this.end++] = line;
    return line;
  }
}

/** Knuth's multiplicative hash, with its high bits folded down. */
function mix(hash: number, value: number): number {
  const product = Math.imul(hash ^ value, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function mostEntries({ text, position }: Scanner): number {
  let lines = 1;
  for (let at = text.indexOf("\n", position); at >= 0; at = text.indexOf("\n", at + 1)) lines++;
  return Math.min(lines, Math.floor((text.length - position) / SHORTEST_ENTRY) + 1);
}

function expectMore(scanner: Scanner, name: string): void {
  if (!scanner.nextOnLine()) throw scanner.error(`${ENTRY}, but this one ends before its ${name}.`);
}

function readIndex(scanner: Scanner, name: string, least: number, most: number, block = 0): number {
  expectMore(scanner, name);
  const index = scanner.number();
  if (index >= least && index <= most && Number.isInteger(index)) return index | 0;
  const limit = block > 0 ? `the order of block ${block}` : `the number of ${least === 0 ? "variables" : "blocks"}`;
  throw scanner.error(`the ${name} is ${scanner.word}, but must be a whole number from ${least} to ${most}, ${limit}.`);
}

function readValue(scanner: Scanner): number {
  expectMore(scanner, "value");
  const value = scanner.finite("the value");
  if (!scanner.nextOnLine()) return value;
  scanner.number();
  const hint = scanner.lineHasDecimalComma() ? ` ${DECIMAL_COMMA_HINT}` : "";
  throw scanner.error(`${ENTRY}, but this line goes on with ${scanner.word}.${hint}`);
}

/** The body of a sparse file: an entry on each line, in any order and in either triangle. */
export function readSparse(scanner: Scanner, { c, sizes }: Header): GrowingBlock[] {
  const blocks = sizes.map(emptyBlock);
  const places = new Places(mostEntries(scanner));
  while (scanner.next()) {
    const matrix = readIndex(scanner, "matrix", 0, c.length);
    const block = readIndex(scanner, "block", 1, sizes.length);
    const size = sizes[block - 1];
    const i = readIndex(scanner, "row", 1, Math.abs(size), block);
    const j = readIndex(scanner, "column", 1, Math.abs(size), block);
    const value = readValue(scanner);
    if (size < 0 && i !== j) throw scanner.error(`entry (${i}, ${j}) is off the diagonal of diagonal block ${block}.`);
    const row = Math.min(i, j);
    const column = Math.max(i, j);
    const first = places.firstLine(matrix, block, row, column, scanner.line);
    if (first !== scanner.line) {
      const twice = `entry (${i}, ${j}) of block ${block} in matrix ${matrix} is given twice, first on line ${first}.`;
      throw scanner.error(i === j ? twice : `${twice} Give it once, in either triangle.`);
    }
    addEntry(blocks[block - 1], matrix, row, column, value);
  }
  return blocks;
}
