import { json } from "@codemirror/lang-json";
import { lintGutter } from "@codemirror/lint";
import { Compartment, type Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { byId } from "../dom";
import type { Source } from "../types";
import { dataChanged, dataMistakes, textMistakes } from "./mistakes";
import { modelLanguage } from "./model-language";
import { Tabs } from "./tabs";
import { theme } from "./theme";

function createEditor(id: string, label: string, ...extensions: Extension[]): EditorView {
  const name = EditorView.contentAttributes.of({ "aria-label": label });
  return new EditorView({ parent: byId(id), extensions: [lintGutter(), basicSetup, theme, name, extensions] });
}

/** It is an edit like any other, so Undo brings back what was typed. */
function replaceText(view: EditorView, text: string): void {
  view.dispatch({
    changes: { from: 0, to: view.state.doc.length, insert: text },
    selection: { anchor: 0 },
    scrollIntoView: true,
  });
}

/** The editor of a model or an SDPA file, and that of a model's data. */
export class Editors {
  private kind: Source["kind"] = "model";
  private readonly tabs = new Tabs(byId("tabs"));
  private readonly language = new Compartment();
  private readonly text = createEditor(
    "text",
    "The model or SDPA file",
    this.language.of(modelLanguage),
    EditorView.lineWrapping,
    textMistakes(() => this.source),
  );
  private readonly data = createEditor(
    "data",
    "The model's data, in JSON",
    json(),
    dataMistakes(),
    EditorView.updateListener.of(({ docChanged }) => {
      if (docChanged) this.text.dispatch({ annotations: dataChanged.of(true) });
    }),
  );

  get source(): Source {
    return { kind: this.kind, text: this.text.state.doc.toString(), data: this.data.state.doc.toString() };
  }

  load({ kind = this.kind, text, data }: Partial<Source>): void {
    this.kind = kind;
    this.text.dispatch({ effects: this.language.reconfigure(kind === "model" ? modelLanguage : []) });
    byId("text-tab").textContent = kind === "model" ? "Model" : "SDPA file";
    byId("data-tab").hidden = kind !== "model";
    this.tabs.select(byId(text === undefined && kind === "model" ? "data-tab" : "text-tab"));
    if (text !== undefined) replaceText(this.text, text);
    if (data !== undefined) replaceText(this.data, data);
  }
}
