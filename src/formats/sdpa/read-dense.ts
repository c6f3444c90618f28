import { SYMMETRY_TOLERANCE } from "../../core/input";
import type { BlockEntries } from "./block-entries";
import type { Scanner } from "./scanner";

/** A diagonal block has one entry in each row. */
function readBlock(scanner: Scanner, block: BlockEntries, matrix: number, place: string): void {
  const { order, diagonal } = block;
  const entries: number[] = [];
  let largest = 0;
  for (let i = 1; i <= order; i++) {
    for (let j = diagonal ? i : 1; j <= (diagonal ? i : order); j++) {
      if (!scanner.next()) throw scanner.error(`the file ends before ${place} is complete.`, "wrong-size");
      const value = scanner.finite("an entry");
      entries.push(value);
      largest = Math.max(largest, Math.abs(value));
      if (j >= i && value !== 0) block.add(matrix, i, j, value, scanner.line);
      const mirror = j < i ? entries[(j - 1) * order + i - 1] : value;
      if (Math.abs(value - mirror) <= SYMMETRY_TOLERANCE * largest) continue;
      const pair = `entry (${j}, ${i}) is ${mirror}, and entry (${i}, ${j}) is ${value}`;
      throw scanner.error(`${place} must be symmetric, but ${pair}.`, "not-symmetric");
    }
  }
}

/** The body of a dense file: every entry of F₀, F₁, …, block by block and row by row. */
export function readDense(scanner: Scanner, variables: number, blocks: BlockEntries[]): void {
  for (let matrix = 0; matrix <= variables; matrix++) {
    for (const [b, block] of blocks.entries()) readBlock(scanner, block, matrix, `block ${b + 1} of matrix ${matrix}`);
  }
  if (!scanner.next()) return;
  scanner.number();
  const surplus = `matrices 0 to ${variables} are complete, but the file goes on with ${scanner.word}.`;
  throw scanner.error(surplus + scanner.decimalCommaHint(), "wrong-size");
}
