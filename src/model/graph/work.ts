// The cost of building a graph, in multiplications. Constants are worked out in plain JavaScript, at about 10⁹ a second.
import { tooLarge } from "./node";

/** For one operation on constants. */
const MAX_WORK = 1e10;
/** Reading or writing an entry, with its checks, takes as long as so many multiplications. */
export const ENTRY_WORK = 10;

type Counted = "multiplications to work out its constants" | "indices in its expressions";

/** Throws once a total passes its limit. `check` counts nothing. */
export interface Meter {
  spend(what: Counted, count: number): void;
  check(what: Counted, count: number): void;
}

let meter: Meter | undefined;

/** Counts all that `build` does on one meter. */
export function metered<T>(own: Meter, build: () => T): T {
  const outer = meter;
  meter = own;
  try {
    return build();
  } finally {
    meter = outer;
  }
}

export const spendWork = (work: number): void => meter?.spend("multiplications to work out its constants", work);
export const spendIndices = (count: number): void => meter?.spend("indices in its expressions", count);

/** Refuses at once a series of operations that would pass the limit on the way. */
export const expectWork = (work: number): void => meter?.check("multiplications to work out its constants", work);

/** Refuses one operation that would take too long, and else returns its work. */
export function checkWork(work: number): number {
  if (work > MAX_WORK) throw tooLarge("multiplications to work out one constant", Math.ceil(work), MAX_WORK);
  return work;
}
