import { type Budget, budgetOf } from "../core/budget";
import { invalid } from "../core/input";
import { checkOptions, type Options, RULES } from "../core/options";
import type { Result } from "../core/types";
import { ConicSearch } from "../driver/conic/search";
import { FormSearch, type OpenForm } from "../driver/forms";
import { solveBy } from "../driver/loop";
import { chooseMethod } from "../driver/nonlinear/choose-method";
import { openNonlinear } from "../driver/nonlinear/open";
import { type ProgramSearch, Search } from "../driver/search";
import type { Kernel } from "../kernel/kernel";
import { type Emitted, emit } from "../model/emit/emit";
import { chooseForms, withoutFalseRay } from "../model/emit/forms";
import { realOptions, userResult } from "../model/emit/written";
import type { Declarations, Model, ModelResult } from "../model/model";
import { restrictProgramToFace } from "../reduce/nonlinear/face";
import { withNormValues } from "./norm-values";

/** By its fields, since each entry of the package may hold its own copy of the class. */
const isModel = (value: unknown): boolean =>
  typeof value === "object" && value !== null && "definition" in value && "startingPoint" in value;

/** A model whose constants conflict leaves nothing to search for. */
class Refuted extends Search {
  readonly kind = "refuted";
  readonly hasAnswer = true;

  constructor(
    budget: Budget,
    readonly result: () => Result,
  ) {
    super(budget);
  }

  begin = () => this.result().status;
  attempt = this.begin;
}

function searchOn(kernel: Kernel, emitted: Emitted, options: Options, budget: Budget): ProgramSearch {
  const { problem, x0, isConvex } = emitted;
  if ("refutation" in problem) return new Refuted(budget, () => problem.refutation);
  if ("conic" in problem) return new ConicSearch(kernel, problem.conic, options, budget);
  const isStartChosen = options.warmStart !== undefined || options.starts !== undefined;
  return openNonlinear(kernel, problem.nonlinear, x0, options, budget, {
    chooseMethod,
    restrictToFace: restrictProgramToFace,
    isConvex,
    otherStarts: (start, isUndefined) =>
      isStartChosen && !isUndefined ? undefined : problem.otherStarts(start, isUndefined),
  });
}

function openForm(kernel: Kernel, emitted: Emitted, options: Options, whole: Budget): OpenForm {
  const { chain, warmStart, release } = emitted;
  const budget = whole.part({ translate: (report) => chain.show(report) });
  const search = searchOn(kernel, emitted, Object.assign({}, options, { warmStart }), budget);
  return { search, invert: (result) => chain.invert(result), close: release };
}

export function solveModel<M extends Model<Declarations>>(kernel: Kernel, model: M, given?: Options): ModelResult<M> {
  if (!isModel(model)) throw invalid("model", model, "a Model, from new Model, parseModel or Model.fromJSON");
  const options = realOptions(model, checkOptions(given, RULES));
  const budget = budgetOf(options);
  model.cache.norms = withNormValues(kernel);
  const forms = chooseForms(kernel, model as Model, options);
  const search = new FormSearch(budget, forms, options.warmStart, ({ form, warmStart }, part) =>
    openForm(
      kernel,
      emit(kernel, model as Model, form === "main" ? forms.main : forms.smooth(), warmStart, options.variant),
      options,
      part,
    ),
  );
  const result = withoutFalseRay(
    forms,
    kernel.scope(() => solveBy(search, budget)),
  );
  // A conic program has no use for starts, and one minimum.
  if ((options.starts ?? 1) > 1 && result.status === "optimal")
    result.localMinima ??= [{ x: [...result.x], objective: result.objective ?? 0, count: 1 }];
  return userResult(model, result);
}
