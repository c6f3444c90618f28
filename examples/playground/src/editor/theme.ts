import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--quiet)" },
  { tag: tags.keyword, color: "var(--keyword)", fontWeight: "600" },
  { tag: tags.number, color: "var(--accent)" },
  { tag: tags.compareOperator, color: "var(--warning)", fontWeight: "600" },
  { tag: [tags.labelName, tags.propertyName, tags.string], color: "var(--good)" },
]);

const frame = EditorView.theme({
  "&": { height: "100%", fontSize: "13px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
  ".cm-content": { padding: "10px 0" },
  // A line that wraps goes on indented.
  ".cm-lineWrapping .cm-line": { paddingLeft: "calc(6px + 4ch)", textIndent: "-4ch" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-gutters": { border: "none", background: "var(--card)", color: "var(--quiet)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "none" },
  "&.cm-focused .cm-activeLine": { background: "#3b82f612" },
  ".cm-selectionBackground": { background: "#3b82f640 !important" },
  ".cm-tooltip, .cm-panels": { maxWidth: "90vw", background: "var(--card)", color: "var(--text)" },
  ".cm-lintRange-error": { backgroundColor: "#ef44441f" },
});

/** The editors in the page's colours, light or dark. */
export const theme: Extension = [syntaxHighlighting(colours), frame];
