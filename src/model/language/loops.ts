import { NlsdpError } from "../../core/errors";
import type { Expression } from "../expression";
import { entryCount, range } from "../graph/node";
import { isTrue } from "./conditions";
import { type Progression, scalarOf } from "./constants";
import type { ExpressionLowering } from "./lower-expression";
import { type Scope, whole } from "./scope";
import { type Choice, flatten, type Loop, namesDefinedBy, type Statement, type Syntax } from "./syntax";

/** The values that a loop gives its index. As in MATLAB, it goes over the columns of a matrix. */
export function passesOf({ over }: Loop, expressions: ExpressionLowering): Progression<Expression> {
  if (over.kind === "range") {
    const { count, at } = expressions.range(over);
    return { count, at: (k) => scalarOf(at(k)) };
  }
  const value = expressions.value(over);
  if (Array.isArray(value)) {
    const items = expressions.copied(value);
    return { count: items.length, at: (k) => items[k] };
  }
  const matrix = whole(value);
  const count = entryCount(matrix) === 0 ? 0 : matrix.columns;
  return { count, at: (k) => matrix.select(range(matrix.rows), [k]) };
}

/** The statements of the first branch whose condition holds. */
export function branchTaken({ branches }: Choice, expressions: ExpressionLowering): Statement[] {
  const holds = (condition: Syntax): boolean =>
    expressions.source.at(condition, () => isTrue(expressions.lower(condition)));
  return branches.find(({ condition }) => !condition || holds(condition))?.body ?? [];
}

const leavesEarly = (body: readonly Statement[], kind: "break" | "continue"): boolean =>
  body.some((statement) =>
    statement.kind === "if"
      ? statement.branches.some((branch) => leavesEarly(branch.body, kind))
      : statement.kind === kind,
  );

/**
 * Refuses at once a loop that is sure to pass a limit. Only the ranges of inner loops, and the conditions round them,
 * are worked out. The count stops at the first that depends on a definition in the loop.
 */
export function foresee(
  outer: Loop,
  passes: Progression<Expression>,
  scope: Scope,
  expressions: ExpressionLowering,
): void {
  const inside = flatten([outer]);
  const withLoops = new Set(inside.filter((statement) => flatten([statement]).some(({ kind }) => kind === "for")));
  let [statements, constraints] = [0, 0];
  const check = (): void => {
    expressions.budget.check("statements in its loops", statements);
    // Each is an operation, and so is one variable at least.
    expressions.budget.check("operations in its loops", constraints + 1);
  };
  const count = (body: readonly Statement[], times: number): Statement[] => {
    statements += times * body.length;
    constraints += times * body.filter(({ kind }) => kind === "constraint").length;
    check();
    return body.filter((statement) => withLoops.has(statement));
  };
  const visit = (statement: Statement): void => {
    if (statement.kind === "if") count(branchTaken(statement, expressions), 1).forEach(visit);
    if (statement.kind !== "for" || leavesEarly(statement.body, "break")) return;
    const own = statement === outer ? passes : passesOf(statement, expressions);
    statements += own.count;
    const inner = count(leavesEarly(statement.body, "continue") ? [] : statement.body, own.count);
    for (let k = 0; inner.length > 0 && k < own.count; k++) {
      scope.define(statement.name, () => own.at(k));
      inner.forEach(visit);
    }
  };
  try {
    scope.without(new Set(inside.flatMap(namesDefinedBy).map(({ name }) => name)), () => visit(outer));
  } catch (error) {
    // The loop itself will meet a true mistake, with its indices.
    if (!(error instanceof NlsdpError)) throw error;
  }
  check();
}
