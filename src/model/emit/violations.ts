// What can be said of a point, or of the whole model, from its constants and values alone.
import { excessOf, layOut, sideOf } from "../../cones/blocks";
import { gather } from "../../core/sparse-algebra";
import type { Result } from "../../core/types";
import { largestMagnitude, toList } from "../../core/vectors";
import type { Kernel } from "../../kernel/kernel";
import { largestEigenvalue } from "../../kernel/linalg";
import type { Program } from "../../program/program";
import type { Compiled } from "../compile/compiled";
import type { Output } from "../compile/layout";
import { CONSTANT_TOLERANCE } from "../constraint";

/** By how much these values of a requirement's rows break it: negative inside, and NaN where it is not defined. */
export function excess(kernel: Kernel, relation: Output["relation"], values: Float64Array, order = 1): number {
  if (relation === "<<") return largestEigenvalue(kernel, Math.sqrt(values.length), values);
  if (relation === "==") return largestMagnitude(values);
  if (relation === "<=") return values.reduce((most, value) => Math.max(most, value), -Infinity);
  return excessOf(kernel, layOut(Array(values.length / order).fill({ cone: relation, order })), values);
}

/** Why no x can be feasible, if a constraint fails in a part that no variable enters. */
export function brokenConstant(kernel: Kernel, compiled: Compiled, x: Float64Array): string | undefined {
  for (const { output, part } of compiled.layout.constant) {
    const values = compiled.valuesAt(x, "constraints");
    const { starts, sources, factors } = output.terms;
    const beyondRounding = Float64Array.from(part.rows, (row) => {
      const r = row - output.offset;
      let size = 0;
      for (let t = starts[r]; t < starts[r + 1]; t++) size += Math.abs(factors[t] * values[sources[t]]);
      return Math.abs(values[row]) <= CONSTANT_TOLERANCE * size ? 0 : values[row];
    });
    const isMatrix = sideOf(part) > 1;
    const failure = excess(kernel, isMatrix ? "<<" : output.relation === "==" ? "==" : "<=", beyondRounding);
    if (failure <= (isMatrix ? CONSTANT_TOLERANCE * largestMagnitude(beyondRounding) : 0)) continue;
    return `No x satisfies ${output.name}: it fails by ${failure.toPrecision(3)} where no variable enters it.`;
  }
  return undefined;
}

export function crossedBounds({ layout }: Compiled, { lower, upper }: Program): string | undefined {
  const crossed = lower.findIndex((limit, i) => limit > upper[i]);
  if (crossed < 0) return undefined;
  const names = new Set(layout.bounds.filter(({ variable }) => variable === crossed).map(({ name }) => name));
  const limits = `at least ${lower[crossed]} and at most ${upper[crossed]}`;
  return `No x satisfies ${[...names].join(" and ")}: one unknown must be ${limits}.`;
}

/** The result of a model that its constants alone show to be infeasible. */
export function refutation(kernel: Kernel, compiled: Compiled, x: Float64Array, message: string): Result {
  const values = compiled.valuesAt(x, "constraints");
  const failures = compiled.outputs.map(({ relation, rows, node }) =>
    excess(kernel, relation, gather(values, rows), node.columns),
  );
  const violation = failures.filter(Number.isFinite).reduce((most, failure) => Math.max(most, failure), 0);
  return {
    status: "infeasible",
    message,
    feasible: false,
    x: toList(x),
    objective: null,
    multipliers: [],
    residuals: { stationarity: null, violation, complementarity: null },
    iterations: 0,
    stages: {},
    attempts: [],
    backend: kernel.backend,
  };
}
