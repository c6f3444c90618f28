import { MAX_NODES } from "../definition";
import { tooLarge } from "../graph/node";

/** The most that one text may come to, so that a loop is refused before it fills the memory or runs for minutes. */
const LIMITS = {
  /** With one more for each pass. */
  "statements in its loops": 5_000_000,
  "operations in its loops": MAX_NODES,
  /** Those on the way too: 1 GiB. */
  "numbers in its constants": 2 ** 27,
  "entries defined in parts": 2 ** 23,
  "entries read from parts": 2 ** 26,
  "variables in its lists": 2 * MAX_NODES,
  /** Copies too. */
  "matrices in its lists": 2 ** 28,
  /** Of the entries that indexing, repmat and the like select: 1 GiB. */
  "indices in its expressions": 2 ** 27,
  /** About a minute. */
  "multiplications to work out its constants": 5e10,
};

type Work = keyof typeof LIMITS;

/** A loop is refused by its forecast only if that is so many times the limit. */
const FORECAST_MARGIN = 2;

export function checkListLength(length: number): void {
  if (length > MAX_NODES) throw tooLarge("matrices in a list", length, MAX_NODES);
}

export class Budget {
  private readonly left = { ...LIMITS };

  /** Refuses a model that is known to need this much more. */
  check(work: Work, count: number): void {
    if (count > this.left[work])
      throw tooLarge(`or more ${work}`, Math.ceil(LIMITS[work] - this.left[work] + count), LIMITS[work]);
  }

  spend(work: Work, count = 1): void {
    this.check(work, count);
    this.left[work] -= count;
  }

  /** Returns a function to call after each of a loop's first passes. If two in a row cost the same, so will the rest. */
  forecaster(): (passesLeft: number) => void {
    let [earlier, last] = [{ ...this.left }, { ...this.left }];
    return (passesLeft) => {
      for (const work of Object.keys(LIMITS) as Work[]) {
        const cost = last[work] - this.left[work];
        if (cost === earlier[work] - last[work] && cost * passesLeft > FORECAST_MARGIN * LIMITS[work])
          this.check(work, cost * passesLeft);
      }
      [earlier, last] = [last, { ...this.left }];
    };
  }
}
