/** Two costs that differ by less than this share belong to the same local minimum. */
const SAME_MINIMUM = 0.005;
/** In a valley that leads to infinite gain, the peaks end up to this share above the central path. */
const SAME_VALLEY = 0.04;
/**
 * A step on n states costs about 1 + n²/100 steps on the smallest plants, or a third of that by the peaks alone. An
 * effort of 1 is 4,000 of those.
 */
const effortOf = (steps: number, states: number, hasTwoMethods: boolean): number =>
  (steps * (1 + states ** 2 / (hasTwoMethods ? 100 : 300))) / 4000;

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
/** It also ends when so many independent starts, and this share of all of them, have reached the best cost, unless
 * another start costs next to nothing. */
const MAJORITY = { hits: 3, share: 0.75, effort: 0.06 };
/** The same while no stabilising gain is known. */
const HOPELESS = [
  { hits: 0, misses: 100, effort: 0 },
  { hits: 0, misses: 20, effort: 7 },
];

const isClearlyLower = (cost: number, other: number, share = SAME_MINIMUM): boolean =>
  cost + share * Math.abs(cost) < other;

/** Judges from the outcomes of the starts whether more of them would help. */
export class Tally {
  private record = Infinity;
  private hits = 0;
  /** Starts that ended by the peaks, a little above the best cost of the path. They count towards a majority only. */
  private nearHits = 0;
  private misses = 0;
  private independent = 0;

  /** With `hasTwoMethods` the first two starts use different ones, and it is enough that those agree. */
  constructor(
    private readonly states: number,
    private readonly hasTwoMethods: boolean,
  ) {}

  /** The cost is Infinity for a start that failed. A witness began independently of the best gain, and converged. */
  add(cost: number, isIndependent: boolean, hasConverged: boolean, isByPeaks: boolean): void {
    const isWitness = isIndependent && hasConverged;
    this.independent += Number(isIndependent);
    if (isClearlyLower(cost, this.record)) [this.record, this.hits, this.nearHits, this.misses] = [cost, 0, 0, 0];
    else this.misses++;
    if (!isWitness || cost === Infinity) return;
    if (!isClearlyLower(this.record, cost)) this.hits++;
    else if (this.hasTwoMethods && isByPeaks && !isClearlyLower(this.record, cost, SAME_VALLEY)) this.nearHits++;
  }

  isSettled(steps: number): boolean {
    const least = this.hasTwoMethods && this.hits === this.independent ? 2 : MAJORITY.hits;
    const spent = effortOf(steps, this.states, this.hasTwoMethods);
    const agreeing = this.hits && this.hits + this.nearHits;
    if (agreeing >= Math.max(least, MAJORITY.share * this.independent) && spent >= MAJORITY.effort) return true;
    const rules = this.record < Infinity ? ENOUGH : HOPELESS;
    return rules.some(({ hits, misses, effort }) => this.hits >= hits && this.misses >= misses && spent >= effort);
  }
}
