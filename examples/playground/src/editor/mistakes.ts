import { jsonParseLinter } from "@codemirror/lang-json";
import { type Diagnostic, linter } from "@codemirror/lint";
import { Annotation, type Extension, type Text } from "@codemirror/state";
import type { Failure, Source } from "../types";
import { Background } from "../worker/background";

/** How long typing must pause before a check, in milliseconds. */
const DELAY = 300;

/** Tells the text's editor to check again, since the data can mend or break a model. */
export const dataChanged = Annotation.define<boolean>();

/** A message is "line L, column C: the cause", then the line, then carets under the mistake. */
function toDiagnostics({ message, location }: Failure, text: Text): Diagnostic[] {
  if (!location) return [];
  const line = text.line(Math.min(location.line, text.lines));
  const from = Math.min(line.from + (location.column ?? 1) - 1, line.to);
  const carets = message.match(/\^+$/)?.[0];
  const to = carets ? Math.min(from + carets.length, line.to) : line.to;
  return [{ from, to, severity: "error", message: message.split("\n")[0].replace(/^line \d+(, column \d+)?: /, "") }];
}

/** Marks the first mistake in a model or an SDPA file. Parsing computes a model's constants, so a worker does it. */
export function textMistakes(currentSource: () => Source): Extension {
  const background = new Background();
  return linter(
    ({ state }) =>
      background.run("check", currentSource()).then(
        () => [],
        (failure) => toDiagnostics(failure, state.doc),
      ),
    { delay: DELAY, needsRefresh: (update) => update.transactions.some((change) => change.annotation(dataChanged)) },
  );
}

export function dataMistakes(): Extension {
  const lint = jsonParseLinter();
  return linter((view) => (view.state.doc.toString().trim() === "" ? [] : lint(view)), { delay: DELAY });
}
