// The bilinear stage: from any start to a strictly feasible point, and from there down the central path.
import { toList } from "../../../core/blocks";
import type { Monitor } from "../../../core/monitor";
import type { Kernel } from "../../../kernel/kernel";
import { type Centre, evaluate, nearbyCentre, type Point } from "./barrier";
import { type Coordinates, toPoint } from "./coordinates";
import { Descent, type DescentSettings } from "./descent";
import { RelaxedProblem } from "./relaxed-problem";
import { signedViolation } from "./slack";
import type { SplitProblem } from "./split-problem";

/** The first relative gap. A large one smooths many poor local minima away; a small one stays near a warm start. */
const COLD_GAP = 0.5;
const WARM_GAP = 2e-4;
/** A loose tether finds better minima. After a search for a feasible point, which inflates y, a tight one draws y in. */
const LOOSE = 0.1;
const TIGHT = 1;
/** The ways in which a feasible point is sought, in turn. `RelaxedProblem` explains the depth. */
const ATTEMPTS = [
  { depth: 1, tightness: 0.5 },
  { depth: 1, tightness: 0.05 },
  { depth: 0, tightness: 0.5 },
];
/** That search gives up at this relative gap, or after so many steps in one attempt. */
const RELAXED_TOLERANCE = 1e-5;
const MOST_RELAXED_STEPS = 100;

/** The point that the stage would hand on if it ended now. */
interface Incumbent {
  v: Float64Array;
  /** Absent until a feasible point is known. */
  f?: number;
  /** λ₁(G), once someone has asked. */
  violation?: number;
}

export class Stage {
  incumbent: Incumbent;
  /** The multiplier of the last centre. */
  M: Float64Array | undefined;
  private readonly mayGoOn = (): boolean => !this.monitor.outOfTime();

  constructor(
    private readonly kernel: Kernel,
    private readonly problem: SplitProblem,
    private readonly coordinates: Coordinates,
    private readonly monitor: Monitor,
    v: Float64Array,
  ) {
    const violation = signedViolation(kernel, problem.blocks, problem.slack(v));
    const f = violation <= 0 ? problem.objective(v) : NaN;
    this.incumbent = Number.isFinite(f) ? { v, f, violation } : { v, violation };
  }

  /** Descends from v, after a search for a strictly feasible point if v is none. */
  run(v: Float64Array, tolerance: number): void {
    let start = evaluate(this.kernel, this.problem, v);
    const tightness = start ? LOOSE : TIGHT;
    for (const attempt of ATTEMPTS) if (!this.monitor.interruption()) start ??= this.findInterior(v, attempt);
    if (start) this.descend(start, { firstGap: COLD_GAP, tolerance, tightness });
  }

  /** Descends from the solution of a nearby problem. False if no y is feasible for its k. */
  resume(v: Float64Array, M: Float64Array, tolerance: number): boolean {
    this.descend(nearbyCentre(this.problem, v, M), { firstGap: WARM_GAP, tolerance, tightness: TIGHT });
    return this.M !== undefined;
  }

  private descend(start: Point, settings: Pick<DescentSettings, "firstGap" | "tolerance" | "tightness">): void {
    const { kernel, problem, monitor, mayGoOn } = this;
    if (monitor.interruption()) return;
    const onStep = (centre: Centre): boolean => this.step(this.better(centre));
    this.M = new Descent(kernel, problem, { ...settings, roams: false, mayGoOn, onStep }).run(start);
  }

  private findInterior(v: Float64Array, { depth, tightness }: (typeof ATTEMPTS)[number]): Point | undefined {
    const { kernel, problem, mayGoOn } = this;
    const relaxed = new RelaxedProblem(kernel, problem, v, depth);
    let found: Point | undefined;
    let steps = 0;
    const onStep = (centre: Centre): boolean => {
      const reached = centre.v.subarray(1);
      found = evaluate(kernel, problem, reached);
      const isSearching = this.incumbent.f === undefined;
      const next = found ? this.better(found) : isSearching ? { v: reached } : this.incumbent;
      return this.step(next) && !found && ++steps < MOST_RELAXED_STEPS;
    };
    const start = evaluate(kernel, relaxed, relaxed.start);
    const settings = { firstGap: COLD_GAP, tolerance: RELAXED_TOLERANCE, tightness, roams: true, mayGoOn, onStep };
    if (start) new Descent(kernel, relaxed, settings).run(start);
    return found;
  }

  private better({ v, f }: Point): Incumbent {
    return f < (this.incumbent.f ?? Infinity) ? { v, f } : this.incumbent;
  }

  /** Counts a step, and says whether another may follow. A step that does not lower f reports the same point again. */
  private step(next: Incumbent): boolean {
    const { kernel, problem, coordinates, monitor, incumbent } = this;
    this.incumbent = next;
    const isSearching = incumbent.f === undefined;
    monitor.step(isSearching ? "feasibility" : "bilinear", () => {
      next.violation ??= signedViolation(kernel, problem.blocks, problem.slack(next.v));
      const [from, x] = [incumbent, next].map(({ v }) => toPoint(coordinates, v));
      const d = x.map((entry, i) => entry - from[i]);
      return {
        phase: isSearching ? "feasibility" : "optimality",
        x: toList(x),
        objective: next.f ?? null,
        largestEigenvalue: next.violation,
        stationarity: null,
        d0: toList(d),
        d: toList(d),
        step: Number(next !== incumbent),
      };
    });
    return !monitor.interruption();
  }
}
