// Highlighting for the .nlsdp language. The solver's own parser finds the mistakes.
import { StreamLanguage, type StringStream } from "@codemirror/language";

const STATEMENT = /^(?:variable|start|(?:min|max)imi[sz]e|subject\s+to)\b(?!\s*=)/i;
const NUMBER = /^(?:\d+(?:\.(?![*/\\^'.])\d*)?|\.\d+)(?:[ed][-+]?\d+)?/i;
const NAME = /^[\p{L}_][\p{L}\d_]*/u;
const RELATION = /^(?:<<|>>|<=|>=|==|[⪯⪰≤≥])/;
/** A quote after a value is a transpose. */
const VALUE_END = /[\p{L}\d_)\]'.]/u;

interface State {
  /** How many %{ are open. */
  comments: number;
}

function token(stream: StringStream, state: State): string | null {
  const line = stream.sol() ? stream.string.trim() : undefined;
  if (line === "%{") state.comments++;
  if (state.comments > 0 || stream.match(/^(?:%|\.\.\.)/)) {
    if (line === "%}" && state.comments > 0) state.comments--;
    stream.skipToEnd();
    return "comment";
  }
  if (stream.eatSpace()) return null;
  const isFirst = stream.pos === stream.string.search(/\S/);
  if ((isFirst && stream.match(STATEMENT)) || stream.match(/^symmetric\b/i)) return "keyword";
  if (stream.match(NUMBER)) return "number";
  if (stream.match(RELATION)) return "compareOperator";
  if (stream.match(NAME)) return isFirst && stream.match(/^\s*:/, false) ? "labelName" : "variableName";
  if (!VALUE_END.test(stream.string.charAt(stream.pos - 1)) && stream.match(/^(?:'[^']*'|"[^"]*")/)) return "string";
  stream.next();
  return null;
}

export const modelLanguage = StreamLanguage.define<State>({
  name: "nlsdp",
  startState: () => ({ comments: 0 }),
  token,
  languageData: { commentTokens: { line: "%" }, closeBrackets: { brackets: ["(", "["] } },
});
