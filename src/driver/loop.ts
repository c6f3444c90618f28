// The one loop: a first attempt, and then the first row of the table that applies, until none does.
import type { Budget } from "../core/budget";
import { NlsdpError } from "../core/errors";
import type { Attempt, Result, Status } from "../core/types";
import type { Search } from "./search";
import { type Row, TABLE } from "./table";

/** A function has no value at a start, or a form does not fit in memory. Another start or form may do. */
const isOfTheAttempt = (error: unknown, { kind }: Search): error is NlsdpError =>
  error instanceof NlsdpError && (error.code === "not-finite" || (error.code === "too-large" && kind === "forms"));

function innermost(search: Search, kind?: string): Search {
  return search.inner && search.kind !== kind ? innermost(search.inner, kind) : search;
}

function nextAttempt(root: Search): { name: string; run(): Status } | undefined {
  for (let r = 0; r < TABLE.length; r++) {
    const row: Row<Search, unknown> = TABLE[r];
    const search: Search<unknown> = innermost(root, row.on);
    const uses = search.uses[r] ?? 0;
    if (search.kind !== row.on || uses >= row.most || search.isOver || !row.applies(search, uses)) continue;
    const plan = row.plan(search, uses);
    search.uses[r] = plan ? uses + 1 : Infinity;
    if (plan) return { name: row.name, run: () => search.attempt(plan) };
  }
  return undefined;
}

/** Runs a search to its end, and lists what ran. */
export function drive(root: Search): Attempt[] {
  const { budget } = root;
  const attempts: Attempt[] = [];
  for (let next: ReturnType<typeof nextAttempt>; attempts.length === 0 || next; next = nextAttempt(root)) {
    const before = budget.iterations;
    let status: Status = "stalled";
    if (next) budget.note(`attempt ${attempts.length + 1}: ${next.name}`);
    try {
      status = next ? next.run() : root.begin();
    } catch (error) {
      if (!isOfTheAttempt(error, root)) throw error;
      innermost(root).failure ??= error;
    }
    attempts.push({ name: next?.name ?? root.name, status, iterations: budget.iterations - before });
  }
  return attempts;
}

/** The result of a search, with all that `budget` has been spent on. */
export function solveBy(search: Search & { result(): Result }, budget: Budget): Result {
  const attempts = drive(search);
  const result = search.result();
  result.iterations = budget.iterations;
  result.stages = budget.stages;
  result.attempts = attempts;
  return result;
}
