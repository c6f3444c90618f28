// A convex model with smooth functions has two forms with one solution. The cheaper goes first.
import type { Budget } from "../core/budget";
import type { Options } from "../core/options";
import type { Result, Status } from "../core/types";
import { type ProgramSearch, Search } from "./search";

export interface FormPlan {
  /** The main form is conic where the rules allow. The smooth one has the functions that its cones stand for. */
  form: "main" | "smooth";
  warmStart: Options["warmStart"];
  steps?: number;
}

export interface OpenForm {
  search: ProgramSearch;
  /** Puts its result in the terms of the model. */
  invert(result: Result): Result;
  /** Lets a later solve reuse what this one has compiled. */
  close(): void;
}

export interface Forms {
  readonly first: FormPlan["form"];
  readonly hasSmooth: boolean;
  /** Whether a few steps of Algorithm A cost less than a conic program. */
  readonly isSmall: boolean;
}

export class FormSearch extends Search<FormPlan> {
  readonly kind = "forms";
  private current: { form: FormPlan["form"]; opened: OpenForm } | undefined = undefined;
  private found: Result | undefined = undefined;

  constructor(
    budget: Budget,
    readonly forms: Forms,
    readonly warmStart: Options["warmStart"],
    private readonly open: (plan: FormPlan, budget: Budget) => OpenForm,
  ) {
    super(budget);
  }

  get first(): FormPlan["form"] {
    return this.forms.first;
  }

  /** Asking ends the search of the present form. The smooth form's answer replaces the main one's only if it is optimal. */
  get best(): Result | undefined {
    if (!this.current) return this.found;
    const { form, opened } = this.current;
    if (opened.search.hasAnswer) {
      const result = opened.invert(opened.search.result());
      if (!this.found || form === "main" || result.status === "optimal") this.found = result;
    } else if (form === "main") this.failure = opened.search.failure;
    opened.close();
    this.current = this.inner = undefined;
    return this.found;
  }

  override get isOver(): boolean {
    return super.isOver && this.best !== undefined;
  }

  begin(): Status {
    return this.attempt({ form: this.first, warmStart: this.warmStart });
  }

  attempt(plan: FormPlan): Status {
    const opened = this.open(plan, this.budget.part({ steps: plan.steps }));
    this.current = { form: plan.form, opened };
    this.inner = opened.search;
    return opened.search.begin();
  }

  result(): Result {
    if (!this.best) throw this.failure;
    return this.best;
  }
}
