import { MAX_ORDER, MAX_SCALARS } from "../../core/limits";
import { errorOnLine, type Scanner } from "./scanner";

/** Reads `count` numbers, on any number of lines. A name may follow the last, as in "3 = mDIM"; a number may not. */
function readList(scanner: Scanner, name: string, count: number, read: (index: number) => number): number[] {
  const list: number[] = [];
  let firstLine = scanner.line;
  while (list.length < count) {
    if (!scanner.next()) throw scanner.error(`the file ends before ${list.length > 0 ? "the end of " : ""}${name}.`);
    if (list.length === 0) firstLine = scanner.line;
    list.push(read(list.length + 1));
  }
  if (scanner.nextOnLine() && !Number.isNaN(scanner.number())) {
    const expected = `${name} must be ${count === 1 ? "one number" : `${count} numbers`}`;
    if (scanner.line > firstLine) {
      const found = `counting from here, they end in the middle of line ${scanner.line}`;
      throw errorOnLine(firstLine, `${expected}, but ${found}. Is one missing?`, "wrong-size");
    }
    const hint = scanner.decimalCommaHint();
    throw scanner.error(`${expected}, but the line goes on with ${scanner.word}.${hint}`, "wrong-size");
  }
  scanner.skipLine();
  return list;
}

function checkLimit(scanner: Scanner, name: string, value: number, limit: number): void {
  if (value > limit)
    throw scanner.error(`${name} is ${value}, which is too large: the limit is ${limit}.`, "too-large");
}

function readCount(scanner: Scanner, name: string, limit: number): number {
  const [count] = readList(scanner, name, 1, () => {
    const value = scanner.number();
    if (Number.isInteger(value) && value > 0) return value;
    const hint = Number.isNaN(value) ? ' A comment starts with " or *.' : "";
    throw scanner.error(`${name} is ${scanner.word}, but must be a whole number, 1 or more.${hint}`);
  });
  checkLimit(scanner, name, count, limit);
  return count;
}

function readSize(scanner: Scanner, block: number): number {
  const size = scanner.number();
  const name = `the size of block ${block}`;
  if (!Number.isInteger(size) || size === 0) {
    throw scanner.error(`${name} is ${scanner.word}, but must be a whole number other than 0.`);
  }
  checkLimit(scanner, name, Math.abs(size), size < 0 ? MAX_SCALARS : MAX_ORDER);
  return size;
}

/** What both formats begin with. A negative size is that of a diagonal block. */
export function readHeader(scanner: Scanner): { c: number[]; sizes: number[] } {
  const variables = readCount(scanner, "the number of variables", MAX_ORDER);
  const blocks = readCount(scanner, "the number of blocks", MAX_SCALARS);
  const sizes = readList(scanner, "the block sizes", blocks, (block) => readSize(scanner, block));
  const c = readList(scanner, "the objective", variables, (i) => scanner.finite(`entry ${i} of the objective`));
  return { c, sizes };
}
