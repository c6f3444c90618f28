// A program with some of the entries of G alone. The multipliers of the others are zero.
import { blockLength, flatLength, layOut } from "../../cones/blocks";
import type { Coefficients } from "../../core/coefficients";
import { gather, scatter } from "../../core/sparse-algebra";
import { zeroMultipliers } from "../../program/estimate";
import type { ConstraintBlock, Program } from "../../program/program";
import type { NonlinearReduction } from "../reduction";

/** The entries that stay, at their new positions. Explicit zeros stay too, so that a pattern is the same at every call. */
function moved({ starts, positions, values }: Coefficients, targets: Int32Array): Coefficients {
  const out = { starts: starts.slice(), positions: positions.slice(), values: values.slice() };
  for (let i = 1, count = 0; i < starts.length; i++) {
    for (let k = starts[i - 1]; k < starts[i]; k++) {
      if (targets[positions[k]] < 0) continue;
      out.positions[count] = targets[positions[k]];
      out.values[count++] = values[k];
    }
    out.starts[i] = count;
  }
  return out;
}

/** The blocks take their entries from these positions of the program's G. Without `keepsEqualities`, h goes too. */
export function withEntries(
  program: Program,
  blocks: readonly ConstraintBlock[],
  sources: Int32Array,
  keepsEqualities: boolean,
): Program {
  const { structure, hessian } = program;
  const whole = new Float64Array(flatLength(program.blocks));
  const zeros = new Float64Array(flatLength(program.equalityBlocks));
  const targets = new Int32Array(whole.length).fill(-1);
  for (const [at, source] of sources.entries()) targets[source] = at;
  const padded = (M: Float64Array, lambda: Float64Array) =>
    [scatter(M, sources, whole.length), keepsEqualities ? lambda : zeros] as const;
  const factored = structure?.factored;
  return {
    ...program,
    blocks,
    equalityBlocks: keepsEqualities ? program.equalityBlocks : [],
    constraints(x, out) {
      program.constraints(x, whole);
      gather(whole, sources, out);
    },
    jacobian: (x, units) => moved(program.jacobian(x, units), targets),
    hessian: hessian && ((x, weight, M, lambda, out) => hessian.call(program, x, weight, ...padded(M, lambda), out)),
    structure: structure && {
      couplings: () => structure.couplings(),
      lagrangianGradient: (x, weight, M, lambda) => structure.lagrangianGradient(x, weight, ...padded(M, lambda)),
      splitHessian: (x, weight, M, lambda) => structure.splitHessian(x, weight, ...padded(M, lambda)),
      factored: factored && {
        ...factored,
        jacobian: (x) => moved(factored.jacobian(x), targets),
        splitHessian: (x, weight, M, lambda) => factored.splitHessian(x, weight, ...padded(M, lambda)),
      },
    },
  };
}

/** These blocks, the bounds and Ax = b, with no other constraint. */
export function restrictTo(program: Program, kept: readonly ConstraintBlock[]): NonlinearReduction {
  const sources = Int32Array.from(
    kept.flatMap((block) => Array.from({ length: blockLength(block) }, (_, k) => block.offset + k)),
  );
  return {
    name: "restriction",
    program: { ...withEntries(program, layOut(kept), sources, false), norms: undefined },
    apply: ({ x }) => ({ x }),
    // Units that were measured without the other constraints are not carried back.
    invert({ x, multipliers }) {
      const { inequalities, equalities } = zeroMultipliers(program);
      const M = multipliers && scatter(multipliers.inequalities, sources, inequalities.length);
      return { x, multipliers: M && { ...multipliers, inequalities: M, equalities } };
    },
  };
}
