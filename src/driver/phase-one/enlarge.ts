import { sideOf } from "../../cones/blocks";
import { toList } from "../../core/vectors";
import { Cone } from "../../kernel/barrier";
import { Derivatives } from "../../methods/barrier/derivatives";
import type { SlackForm } from "../../methods/barrier/slack-form";
import type { Context, Outcome } from "../../methods/method";
import { termSizes } from "../../reduce/scaling/sizes";
import { inPhaseOne } from "./context";

/** The factors by which the sizes of a design are scaled. */
const ENLARGEMENT = { growth: 10, most: 1e12 };
/** A row whose slack exceeds its one term by less than this share has no constant. */
const HOMOGENEOUS = 1e-12;

/** Whether a bound keeps each variable from being negative, or an affine row in it alone, such as 2·x ≥ 0. */
function findSizes(form: SlackForm, x: Float64Array): boolean[] {
  const S = form.slack(x);
  const jacobian = new Derivatives(form).jacobian(x);
  const { starts, positions, values } = jacobian;
  const terms = termSizes(S.length, jacobian, x);
  const isLinear = new Uint8Array(S.length).fill(1, form.boundsOffset);
  for (const block of form.program.blocks) {
    if (block.affine && sideOf(block) === 1) isLinear.fill(1, block.offset, block.offset + block.order);
  }
  return Array.from(x, (entry, i) => {
    for (let k = starts[i]; k < starts[i + 1] && entry > 0; k++) {
      const [at, term] = [positions[k], -values[k] * entry];
      if (isLinear[at] && terms[at] === term && S[at] <= (1 + HOMOGENEOUS) * term) return true;
    }
    return false;
  });
}

/**
 * A design that is too weak, such as a truss with thin bars, is mended by scaling all its sizes: the variables that may
 * not be negative. Newton's steps on a violation like 1/x would do no better than double them each time.
 */
export function enlarge(context: Context, form: SlackForm, x: Float64Array): Outcome | undefined {
  const { kernel } = context;
  const { program } = form;
  const isSize = program.blocks.every(({ affine }) => affine) ? [] : findSizes(form, x);
  if (!isSize.includes(true)) return undefined;
  return kernel.scope(() => {
    const cone = new Cone(kernel, form.blocks);
    for (let factor = 1; factor <= ENLARGEMENT.most && !context.budget.interruption(); factor *= ENLARGEMENT.growth) {
      const larger = x.map((entry, i) =>
        isSize[i] ? Math.min(factor * entry, (entry + program.upper[i]) / 2) : entry,
      );
      if (!Number.isFinite(cone.logDeterminant(form.slack(larger)))) continue;
      if (factor === 1) return undefined;
      inPhaseOne(context, program).budget.step("feasibility", () => {
        const d = toList(larger.map((entry, i) => entry - x[i]));
        const unknown = { objective: null, largestEigenvalue: null, stationarity: null };
        return { ...unknown, phase: "feasibility", x: toList(larger), d0: d, d, step: 1 };
      });
      return { x: larger, reason: "converged" };
    }
    return undefined;
  });
}
