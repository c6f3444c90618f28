/** Two costs that differ by less than this share belong to the same local minimum. */
const SAME_MINIMUM = 0.005;
/** A step on n states costs about 1 + n³/200 steps on the smallest plants, and an effort of 1 is 4,000 of those. */
const effortOf = (steps: number, states: number): number => (steps * (1 + states ** 3 / 200)) / 4000;

/**
 * The search ends when one of these is met in full: so many independent starts have reached the best cost (`hits`), so
 * many starts in a row have not improved it (`misses`), and so much effort is spent. Effort is counted in steps, never
 * in seconds, so a seed gives the same design on every machine.
 */
const ENOUGH = [
  { hits: 8, misses: 0, effort: 0 },
  { hits: 3, misses: 0, effort: 0.5 },
  { hits: 2, misses: 0, effort: 3 },
  { hits: 0, misses: 20, effort: 0 },
  { hits: 0, misses: 10, effort: 3 },
  { hits: 0, misses: 3, effort: 7 },
];
/** The same while no stabilising gain is known. */
const HOPELESS = [
  { hits: 0, misses: 100, effort: 0 },
  { hits: 0, misses: 20, effort: 7 },
];

export const isClearlyLower = (cost: number, other: number): boolean => cost + SAME_MINIMUM * Math.abs(cost) < other;

/** Judges from the outcomes of the starts whether more of them would help. */
export class Tally {
  private record = Infinity;
  private hits = 0;
  private misses = 0;

  constructor(private readonly states: number) {}

  /** The cost is Infinity for a start that failed. A witness began independently of the best gain, and converged. */
  add(cost: number, isWitness: boolean): void {
    if (isClearlyLower(cost, this.record)) [this.record, this.hits, this.misses] = [cost, 0, 0];
    else this.misses++;
    if (isWitness && cost < Infinity && !isClearlyLower(this.record, cost)) this.hits++;
  }

  isSettled(steps: number): boolean {
    const spent = effortOf(steps, this.states);
    const rules = this.record < Infinity ? ENOUGH : HOPELESS;
    return rules.some(({ hits, misses, effort }) => this.hits >= hits && this.misses >= misses && spent >= effort);
  }
}
