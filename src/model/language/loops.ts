import { NlsdpError } from "../../core/errors";
import type { Expression } from "../expression";
import { entryCount, range } from "../graph/node";
import { scalarOf } from "./constants";
import type { ExpressionLowering } from "./lower-expression";
import { type Scope, whole } from "./scope";
import { flatten, type Loop, namesDefinedBy, type Statement } from "./syntax";

/** The most statements that the loops of a text may come to, with one more for each pass. They take a few seconds. */
export const MAX_UNROLLED = 5_000_000;

/** The values that a loop gives its index. */
export interface Passes {
  count: number;
  at(k: number): Expression;
}

/** As in MATLAB, a loop goes over the columns of a matrix. */
export function passesOf({ over }: Loop, expressions: ExpressionLowering): Passes {
  if (over.kind === "range") {
    const { count, at } = expressions.range(over);
    return { count, at: (k) => scalarOf(at(k)) };
  }
  const value = expressions.value(over);
  if (Array.isArray(value)) {
    const items = value.map(whole);
    return { count: items.length, at: (k) => items[k] };
  }
  const matrix = whole(value);
  const count = entryCount(matrix) === 0 ? 0 : matrix.columns;
  return { count, at: (k) => matrix.select(range(matrix.rows), [k]) };
}

export function tooLong(): NlsdpError {
  const limit = MAX_UNROLLED.toLocaleString("en");
  return new NlsdpError(
    "too-large",
    `The model is too large: its loops come to more than ${limit} statements, the limit.`,
  );
}

const leavesEarly = (body: readonly Statement[], kind: "break" | "continue"): boolean =>
  body.some((statement) =>
    statement.kind === "if"
      ? statement.branches.some((branch) => leavesEarly(branch.body, kind))
      : statement.kind === kind,
  );

/**
 * A lower bound on the statements that a loop comes to, which need not be exact past `limit`. Only the ranges of loops
 * are worked out, so that one past the limit is refused at once. What depends on a definition in the loop counts as 0.
 */
export function leastUnrolled(outer: Loop, scope: Scope, expressions: ExpressionLowering, limit: number): number {
  let count = 0;
  const visit = (loop: Loop, passes: Passes): void => {
    const { body } = loop;
    if (leavesEarly(body, "break")) return;
    const certain = leavesEarly(body, "continue") ? [] : body;
    count += passes.count * (1 + certain.length);
    const inner = certain.filter((statement) => statement.kind === "for");
    for (let k = 0; inner.length > 0 && k < passes.count && count <= limit; k++) {
      scope.define(loop.name, () => passes.at(k));
      for (const next of inner) visit(next, passesOf(next, expressions));
    }
  };
  const passes = passesOf(outer, expressions);
  const defined = flatten([outer]).flatMap(namesDefinedBy);
  scope.without(new Set(defined.map(({ name }) => name)), () => {
    try {
      visit(outer, passes);
    } catch (error) {
      // The loop itself will meet a true mistake, with its indices.
      if (!(error instanceof NlsdpError)) throw error;
    }
  });
  return count;
}
