import type { Budget } from "../core/budget";
import type { NlsdpError } from "../core/errors";
import type { Result, Status } from "../core/types";

/**
 * What has been tried on one problem, and the means to try more. It never decides to: the table does. A search over forms
 * or starts has an inner one, for the form or the start that it is at.
 */
export abstract class Search<Plan = never> {
  /** Which rows of the table are asked about it. */
  abstract readonly kind: string;
  inner: Search | undefined = undefined;
  /** How often each row of the table has run on it. */
  readonly uses: number[] = [];
  /** Why its first attempt without an answer had none. */
  failure: NlsdpError | undefined = undefined;

  constructor(readonly budget: Budget) {}

  /** Of its first attempt. */
  get name(): string {
    return this.inner?.name ?? "start";
  }

  /** If so, the table is not asked about it. */
  get isOver(): boolean {
    return this.budget.interruption() !== undefined;
  }

  /** Makes the first attempt. */
  abstract begin(): Status;

  abstract attempt(plan: Plan): Status;
}

/** A search on a program. Its result is that of the best attempt. Without an answer, `result` throws the `failure`. */
export type ProgramSearch = Search & { readonly hasAnswer: boolean; result(): Result };
