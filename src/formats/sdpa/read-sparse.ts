import type { BlockEntries } from "./block-entries";
import type { Scanner } from "./scanner";

const ENTRY = "an entry must be five numbers (matrix, block, row, column, value)";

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
  throw scanner.error(`${ENTRY}, but this line goes on with ${scanner.word}.${scanner.decimalCommaHint()}`);
}

/** The body of a sparse file: an entry on each line, in any order and in either triangle. */
export function readSparse(scanner: Scanner, variables: number, blocks: BlockEntries[]): void {
  while (scanner.next()) {
    const matrix = readIndex(scanner, "matrix", 0, variables);
    const block = readIndex(scanner, "block", 1, blocks.length);
    const entries = blocks[block - 1];
    const i = readIndex(scanner, "row", 1, entries.order, block);
    const j = readIndex(scanner, "column", 1, entries.order, block);
    const value = readValue(scanner);
    if (entries.diagonal && i !== j) {
      throw scanner.error(`entry (${i}, ${j}) is off the diagonal, but block ${block} is a diagonal block.`);
    }
    entries.add(matrix, Math.min(i, j), Math.max(i, j), value, scanner.line);
  }
}
