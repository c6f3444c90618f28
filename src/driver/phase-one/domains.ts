// Moves a start to where a model is defined. An inner function's domain comes first: outside it, the outer one's has no value.
import { blockLength, excessOf, layOut, partOf } from "../../cones/blocks";
import type { Coefficients } from "../../core/coefficients";
import type { Context, Estimate, Outcome } from "../../methods/method";
import { isFiniteArray } from "../../program/differences";
import { inequalitiesAt } from "../../program/feasibility";
import type { ConstraintBlock, Program } from "../../program/program";
import { zeroMultipliers } from "../verdict/terms";

/** Finds a point well inside a program's inequalities. */
export type InteriorSearch = (program: Program, x: Float64Array) => Outcome;

/** The program with these parts of G alone, and the way back for their multipliers. */
export function restrictedTo(
  program: Program,
  kept: readonly ConstraintBlock[],
): [Program, (M: Float64Array) => Float64Array] {
  const { structure } = program;
  const blocks = layOut(kept);
  const sources = Int32Array.from(
    kept.flatMap((block) => Array.from({ length: blockLength(block) }, (_, k) => block.offset + k)),
  );
  const { inequalities, equalities: none } = zeroMultipliers(program);
  const places = new Int32Array(inequalities.length).fill(-1);
  for (const [place, source] of sources.entries()) places[source] = place;
  const widen = (M: Float64Array): Float64Array => inequalities.map((_, k) => M[places[k]] ?? 0);
  function narrow({ starts, positions, values }: Coefficients): Coefficients {
    const entries: number[] = [];
    const ends = starts.map((end, i) => {
      for (let k = starts[i - 1]; k < end; k++) if (places[positions[k]] >= 0) entries.push(k);
      return entries.length;
    });
    return {
      starts: ends,
      positions: Int32Array.from(entries, (k) => places[positions[k]]),
      values: Float64Array.from(entries, (k) => values[k]),
    };
  }
  const factored = structure?.factored;
  const restricted: Program = {
    ...program,
    blocks,
    equalityBlocks: [],
    norms: undefined,
    constraints(x, out) {
      const G = inequalitiesAt(program, x);
      for (let k = 0; k < sources.length; k++) out[k] = G[sources[k]];
    },
    jacobian: (x) => narrow(program.jacobian(x)),
    hessian: (x, weight, M, _, out) => program.hessian?.(x, weight, widen(M), none, out),
    structure: structure && {
      couplings: () => structure.couplings(),
      lagrangianGradient: (x, weight, M) => structure.lagrangianGradient(x, weight, widen(M), none),
      sparseHessian: (x, weight, M) => structure.sparseHessian(x, weight, widen(M), none),
      splitHessian: (x, weight, M) => structure.splitHessian(x, weight, widen(M), none),
      factored: factored && {
        ...factored,
        jacobian: (x) => narrow(factored.jacobian(x)),
        splitHessian: (x, weight, M) => factored.splitHessian(x, weight, widen(M), none),
      },
    },
  };
  return [restricted, widen];
}

/** A point strictly inside every domain, or the outcome of the search that failed. */
export function enterDomains({ kernel }: Context, program: Program, start: Estimate, search: InteriorSearch): Outcome {
  const domains = program.blocks.filter(({ role }) => role === "domain");
  let outcome: Outcome = { ...start, reason: "converged" };
  for (let level = 0; level < domains.length; level++) {
    const G = inequalitiesAt(program, outcome.x);
    const defined = domains.filter((block) => isFiniteArray(partOf(G, block)));
    if (defined.every((block) => block.cone.holds(kernel, block, G) && excessOf(kernel, [block], G) < 0)) break;
    const [restricted, widen] = restrictedTo(program, defined);
    const { x, reason, isOutside, multipliers: own } = search(restricted, outcome.x);
    if (!isOutside) outcome = { ...outcome, x };
    else {
      const { equalities } = zeroMultipliers(program);
      return {
        x,
        reason,
        isOutside,
        multipliers: own && { ...own, equalities, inequalities: widen(own.inequalities) },
      };
    }
  }
  return outcome;
}
