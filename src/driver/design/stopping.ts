import { EFFORT, ENOUGH, ENOUGH_WITHOUT_DESIGN, MAJORITY, SAME_MINIMUM, SAME_VALLEY } from "./settings";

export const isClearlyLower = (cost: number, other: number, share = SAME_MINIMUM): boolean =>
  cost + share * Math.abs(cost) < other;

/** Judges from the outcomes of the starts whether more of them would help. */
export class StoppingRule {
  private record = Infinity;
  private hits = 0;
  /** Starts that ended by the peaks, a little above the best cost of the path. They count towards a majority only. */
  private nearHits = 0;
  private misses = 0;
  /** The starts that did not depend on the best gain. */
  independent = 0;

  /** With `hasTwoMethods` the first two starts use different ones, and it is enough that those agree. */
  constructor(
    private readonly states: number,
    private readonly hasTwoMethods: boolean,
  ) {}

  /** The cost is Infinity for a start that failed. Only one that is independent and has converged can be a hit. */
  add(cost: number, isIndependent: boolean, hasConverged: boolean, isByPeaks: boolean): void {
    this.independent += Number(isIndependent);
    if (isClearlyLower(cost, this.record)) [this.record, this.hits, this.nearHits, this.misses] = [cost, 0, 0, 0];
    else this.misses++;
    if (!isIndependent || !hasConverged || cost === Infinity) return;
    if (!isClearlyLower(this.record, cost)) this.hits++;
    else if (this.hasTwoMethods && isByPeaks && !isClearlyLower(this.record, cost, SAME_VALLEY)) this.nearHits++;
  }

  isMet(steps: number): boolean {
    const least = this.hasTwoMethods && this.hits === this.independent ? 2 : MAJORITY.hits;
    const spent = (steps * (1 + this.states ** 2 / (this.hasTwoMethods ? EFFORT.small : EFFORT.large))) / EFFORT.steps;
    const agreeing = this.hits && this.hits + this.nearHits;
    if (agreeing >= Math.max(least, MAJORITY.share * this.independent) && spent >= MAJORITY.effort) return true;
    const rules = this.record < Infinity ? ENOUGH : ENOUGH_WITHOUT_DESIGN;
    return rules.some(({ hits, misses, effort }) => this.hits >= hits && this.misses >= misses && spent >= effort);
  }
}
