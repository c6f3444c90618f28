// What is tried after an attempt that leaves doubt. The first row that applies runs next. Each row has a test that fails without it.
import { sideOf } from "../cones/blocks";
import type { Result } from "../core/types";
import { MOST_DIFFERENCED } from "../methods/ssdp/settings";
import type { ConicSearch } from "./conic/search";
import { gainSize } from "./design/problem";
import type { DesignSearch } from "./design/search";
import { GAIN, NEARBY, REFINING, REGULARISED, UNITS } from "./design/settings";
import type { FormSearch } from "./forms";
import type { Multistart } from "./multistart";
import { searchFarther } from "./nonlinear/expanding-search";
import { besideSaddle } from "./nonlinear/saddle";
import type { NonlinearPlan, NonlinearSearch } from "./nonlinear/search";
import { perturbed } from "./nonlinear/starts";
import type { Search } from "./search";
import type { Verdict } from "./verdict/nonlinear/verdict";

/** Both functions are told how often the row has run on this search. */
export interface Row<S extends Search, Plan = Parameters<S["attempt"]>[0]> {
  readonly name: string;
  readonly on: S["kind"];
  /** How often it may run on one search. */
  readonly most: number;
  applies(search: S, uses: number): boolean;
  /** Nothing, if it turns out to have nothing new to try. It is then not asked again. */
  plan(search: S, uses: number): Plan | undefined;
}

/** A far start that stalls at a smaller relative error has met rounding, which no other start avoids. */
const DRIFTED = 1e-6;
/** A certificate covers about ten decades. The last of these passes 1e30, which people write for "no bound". */
const FURTHER_STARTS = [1e8, 1e16, 1e24];
/** The distances of the perturbations, in units. */
const PERTURBATIONS = [0.1, 1];
/** A duality gap above this share of the objective leaves too few of its digits. */
const WIDEST_GAP = 1e-5;
/** From an optimal point, a method that needs more steps has no multipliers to converge to. */
const MOST_POLISHING_STEPS = 60;

const isUnfinished = (best: Verdict | undefined): boolean =>
  best?.feasible === true && (best.status === "stalled" || best.status === "almost-optimal");

/** The last attempt once more, from a cold start and with these options besides. */
const again = ({ from, method, options }: NonlinearSearch, more: NonlinearPlan["options"]): NonlinearPlan => ({
  from: { x: from.x },
  method,
  options: { ...options, ...more },
  continues: true,
});

function hasRelativeAccuracy({ objective, dimacs }: Result): boolean {
  const size = Math.abs(objective ?? 0);
  return size === 0 || Math.abs(dimacs?.[5] ?? 0) * (1 + 2 * size) <= WIDEST_GAP * size;
}

export const TABLE: readonly (
  | Row<ConicSearch>
  | Row<NonlinearSearch>
  | Row<Multistart>
  | Row<FormSearch>
  | Row<DesignSearch>
)[] = [
  {
    // The warm start has misled the method.
    name: "cold start",
    on: "conic",
    most: 1,
    applies: ({ plan, stalledAt }) => plan.warm !== undefined && stalledAt > 0,
    plan: ({ chain }) => ({ chain }),
  },
  {
    // x has drifted along an unbounded set of solutions, until rounding hid the gap.
    name: "damped start",
    on: "conic",
    most: Infinity,
    applies: ({ plan, stalledAt }) => !plan.isDamped && stalledAt > DRIFTED,
    plan: ({ plan }) => ({ ...plan, isDamped: true }),
  },
  {
    // A ray proves nothing unless some point is feasible.
    name: "feasible point",
    on: "conic",
    most: 1,
    applies: ({ ray }) => ray !== undefined,
    plan: (search) => search.planFor("no objective", { ray: search.ray }),
  },
  {
    // Without an interior the multipliers need not exist, and the iterates chase them.
    name: "facial reduction",
    on: "conic",
    most: 1,
    applies: ({ ray }) => !ray,
    plan: (search) => search.planFor("every face"),
  },
  {
    // Multipliers from a face can be extended only in the limit, even where the program has finite ones.
    name: "without faces",
    on: "conic",
    most: 1,
    applies: ({ ray, chain }) => !ray && chain.count("face") > 0,
    plan: (search) => search.planFor("no face", { x: search.solvedOnFace }),
  },
  {
    // Without an interior, one form often reaches digits that the other does not.
    name: "as written",
    on: "conic",
    most: 1,
    applies: ({ ray, chain }) => !ray && chain.count("dual") + chain.count("substitution") > 0,
    plan: (search) => search.planFor("as written", { x: search.solvedOnFace }),
  },
  {
    // Far bounds give the variables units in which a conflict among the equalities is lost.
    name: "equalities alone",
    on: "conic",
    most: 1,
    applies: ({ program, last }) => program.equalities !== null && last?.status === "stalled" && !last.feasible,
    plan: (search) => search.planFor("equalities alone"),
  },
  {
    // A certificate was offered, and failed. Or H put the minimum far beyond the units, which come from the constraints.
    name: "further start",
    on: "conic",
    most: FURTHER_STARTS.length,
    applies: ({ ray, program, last }) =>
      !ray && (last?.reason.endsWith("diverged") || (last?.status === "stalled" && program.H !== null)),
    plan: ({ chain }, uses) => ({ chain, radius: FURTHER_STARTS[uses] }),
  },

  {
    // The old solution lies too far outside the new set for Newton's steps to bring it in.
    name: "cold-start",
    on: "nonlinear",
    most: 1,
    applies: ({ last, from }) =>
      last?.outcome.reason === "no-interior" && !last.outcome.isOutside && !!from.multipliers,
    plan: (search) => again(search, {}),
  },
  {
    // The Jacobian of the equalities has lost its rank, or their linearisation conflicts with the inequalities.
    name: "penalty",
    on: "nonlinear",
    most: Infinity,
    applies: ({ last, options }) => last?.outcome.reason === "blocked" && !options.restores,
    plan: (search) => again(search, { restores: true }),
  },
  {
    // The damping that keeps a Lyapunov matrix small may keep it from the size that it needs.
    name: "weak-damping",
    on: "nonlinear",
    most: Infinity,
    applies: ({ last, options }) => last?.outcome.reason === "no-room" && !options.dampsWeakly,
    plan: (search) => again(search, { dampsWeakly: true }),
  },
  {
    // Algorithm A needs no interior, and is surer at a degenerate point than path following.
    name: "algorithm-a",
    on: "nonlinear",
    most: Infinity,
    applies: ({ successor }) => successor !== undefined,
    plan: ({ last, from, successor }) =>
      last && {
        from: last.outcome.isOutside ? from : { x: last.outcome.x, multipliers: last.outcome.multipliers },
        method: successor,
        continues: true,
      },
  },
  {
    // BFGS needs thousands of steps in a narrow curved valley.
    name: "second-differences",
    on: "nonlinear",
    most: 1,
    applies: ({ best, program }) =>
      isUnfinished(best) &&
      best?.outcome.reason === "slow" &&
      !program.hessian &&
      program.lower.length <= MOST_DIFFERENCED,
    plan: ({ bestPoint }) => ({ from: bestPoint, options: { differencesHessian: true } }),
  },
  {
    // The units and H may both be out of date.
    name: "restart",
    on: "nonlinear",
    most: 3,
    applies: ({ best, hasGained }) => isUnfinished(best) && hasGained,
    plan: ({ bestPoint }) => ({ from: bestPoint }),
  },
  {
    // f can lead to where the equalities cannot be met. So they are met without it: from there, and then from the start.
    name: "restoration",
    on: "nonlinear",
    most: 2,
    applies: ({ best, program }) => best?.f !== undefined && !best.feasible && program.equalityBlocks.length > 0,
    plan: ({ bestPoint, start }, uses) => ({
      from: uses === 0 ? bestPoint : { x: start.x },
      options: { restores: true },
    }),
  },
  {
    // The violation of a Lyapunov inequality tends to zero as P turns singular, whatever the gain.
    name: "schur-complement",
    on: "nonlinear",
    most: 1,
    applies: ({ best, program, isConvex }) =>
      !!best && best.f === undefined && !isConvex && program.blocks.some((block) => sideOf(block) > 1 && !block.affine),
    plan: ({ bestStart }) => ({ from: { x: bestStart.x }, options: { keepsDefiniteRows: true, restores: true } }),
  },
  {
    // A KKT point need not be a minimum.
    name: "saddle",
    on: "nonlinear",
    most: 2,
    applies: ({ best, hasGained, isConvex }) => best?.status === "optimal" && hasGained && !isConvex,
    plan({ kernel, program, best, start, random }) {
      const x = best && besideSaddle(kernel, program, best, start.x, random);
      return x && { from: { x } };
    },
  },
  {
    // Nor need a stationary point of the violation; and where a constraint's gradient vanishes, no step is feasible.
    name: "perturbation",
    on: "nonlinear",
    most: PERTURBATIONS.length,
    applies: ({ best, isConvex }, uses) =>
      best?.outcome.units !== undefined &&
      best.outcome.reason !== "slow" &&
      !isConvex &&
      (!best.feasible || (best.status === "stalled" && uses === 0)),
    plan: ({ program, best, random }, uses) =>
      best && { from: perturbed(program, best.outcome, PERTURBATIONS[uses], random), options: { restores: true } },
  },
  {
    // A plateau passes for a minimum of the violation.
    name: "expanding-search",
    on: "nonlinear",
    most: 1,
    applies: ({ best }) => best?.outcome.isOutside === true,
    plan({ program, best, random }) {
      const x = best && searchFarther(program, best.outcome, random);
      return x && { from: { x }, options: { restores: true } };
    },
  },
  {
    // A default start says nothing of the problem, and often lies on a pole or by a minimum of the violation.
    name: "other-start",
    on: "nonlinear",
    most: Infinity,
    applies: ({ best, failure, isConvex, hasRoom }) =>
      best ? !best.feasible && !isConvex && (best.status !== "infeasible" || hasRoom) : failure?.code === "not-finite",
    plan(search) {
      const x = search.otherStart();
      return x && { from: { x } };
    },
  },

  {
    // The option starts asks for it.
    name: "random-start",
    on: "starts",
    most: Infinity,
    applies: ({ startsLeft }) => startsLeft > 0,
    plan: () => "next",
  },
  {
    // A start has spent its share of the budget, and the others have left some of theirs.
    name: "resume",
    on: "starts",
    most: Infinity,
    applies: ({ unfinished }) => unfinished !== undefined,
    plan: ({ unfinished }) => unfinished,
  },

  {
    // Only the conic form proves a model infeasible or unbounded, and it has no poles.
    name: "conic form",
    on: "forms",
    most: 1,
    applies: ({ first, best }) => first === "smooth" && best?.status !== "optimal",
    plan: ({ warmStart }) => ({ form: "main", warmStart }),
  },
  {
    // The constant 1 in the cone of 1/x or x² sets a scale, and a minimum far below it may be all gap.
    name: "smooth form",
    on: "forms",
    most: 1,
    applies: ({ first, best, forms }) =>
      first === "main" && forms.hasSmooth && !!best && best.status !== "infeasible" && best.status !== "unbounded",
    plan({ best, forms, warmStart }) {
      if (best?.status === "almost-optimal") return { form: "smooth", warmStart: { x: best.x } };
      if (best?.status !== "optimal") return { form: "smooth", warmStart };
      if (!forms.isSmall || hasRelativeAccuracy(best)) return undefined;
      return { form: "smooth", warmStart: { x: best.x }, steps: MOST_POLISHING_STEPS };
    },
  },

  {
    // A lower minimum often lies at a high gain of the same signs.
    name: "amplified-gain",
    on: "design",
    most: Infinity,
    applies: ({ wantsStart, best, tried }) =>
      wantsStart && !!best && (tried + 1) % NEARBY.period ** 2 === 2 * NEARBY.period,
    plan: ({ problem, best }) =>
      best && { start: problem.starts.near(best.x, NEARBY.amplification), runs: REGULARISED },
  },
  {
    // Where few gains stabilise the plant, those near the best one do.
    name: "nearby-gain",
    on: "design",
    most: Infinity,
    applies: ({ wantsStart, best, tried }) => wantsStart && !!best && (tried + 1) % NEARBY.period === 0,
    plan: ({ problem, best }) => best && { start: problem.starts.near(best.x, 1), runs: REGULARISED },
  },
  {
    // The norm has many local minima, and the stabilising gains may lie in several regions.
    name: "random-gain",
    on: "design",
    most: Infinity,
    applies: ({ wantsStart }) => wantsStart,
    plan({ problem }, uses) {
      const turns = problem.bilinear ? UNITS.small : UNITS.large;
      return { start: problem.starts.random(turns[uses % turns.length]) };
    },
  },
  {
    // The starts were descended only roughly.
    name: "finish",
    on: "design",
    most: 1,
    applies: ({ best }) => best !== undefined,
    plan: ({ problem }) => ({ runs: [problem.isDecay ? REFINING.smoothed : REFINING.finish] }),
  },
  {
    // The central path gets further along a valley than the peaks, and only it has a KKT point at a multiple pole.
    name: "bilinear-form",
    on: "design",
    most: 3,
    applies: ({ problem, best, hasGained }, uses) =>
      !!problem.bilinear &&
      !!best &&
      (uses === 0 || hasGained) &&
      (problem.isDecay ? gainSize(best.x) < GAIN.moderate : !best.status?.endsWith("optimal")),
    plan: ({ problem }) => ({ runs: problem.isDecay ? [REFINING.bilinear] : [REFINING.bilinear, REFINING.finish] }),
  },
  {
    // Without the bilinear form, a slight regularisation gives a valley that leads to infinite gain a minimum.
    name: "regularised-descent",
    on: "design",
    most: 1,
    applies: ({ problem, best }) =>
      !problem.isDecay && !problem.bilinear && !!best && !best.status?.endsWith("optimal"),
    plan: () => ({ runs: [REFINING.regularised, REFINING.finish] }),
  },
  {
    // Near an optimum at infinity, far smaller gains do almost as well, and can be built.
    name: "smaller-gain",
    on: "design",
    most: 1,
    applies: ({ problem, best }) => !problem.isDecay && !!best && gainSize(best.x) >= GAIN.large,
    plan: () => "smaller gain",
  },
  {
    // A dynamic controller has an optimum in each choice of its states, so one may lie beside the smaller gain.
    name: "smaller-optimum",
    on: "design",
    most: 1,
    applies: ({ best, smaller }) => !!smaller && best?.status === "optimal",
    plan: () => "smaller optimum",
  },
];
