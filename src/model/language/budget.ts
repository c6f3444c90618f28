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
};

type Work = keyof typeof LIMITS;

export class Budget {
  private readonly left = { ...LIMITS };

  /** Refuses a model that is known to need this much more. */
  check(work: Work, count: number): void {
    if (count > this.left[work])
      throw tooLarge(`or more ${work}`, LIMITS[work] - this.left[work] + count, LIMITS[work]);
  }

  spend(work: Work, count = 1): void {
    this.check(work, count);
    this.left[work] -= count;
  }
}
