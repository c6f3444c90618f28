// Highlighting for the .nlsdp language. The solver's own parser finds the mistakes.
import { StreamLanguage, type StringStream } from "@codemirror/language";

const STATEMENT =
  /^(?:(?:variables?|start|(?:min|max)imi[sz]e|for|if|else(?:if)?|end(?:for|if)?|break|continue)\b(?!\s*[=:])|subject\s+to\b)/i;
const ATTRIBUTE = /^(?:symmetric|skew|diagonal|toeplitz|hermitian|complex|semidefinite|nonnegative)\b/i;
const NUMBER = /^(?:\d+(?:\.(?![*/\\^'.])\d*)?|\.\d+)(?:[ed][-+]?\d+)?(?:[ij]\b)?/i;
const NAME = /^[\p{L}_][\p{L}\d_]*/u;
const RELATION = /^(?:<<|>>|[<>=~]=|&&?|\|\|?|[<>~⪯⪰≤≥])/;
/** A quote after a value is a transpose. */
const VALUE_END = /[\p{L}\d_)\]}'.]/u;

interface State {
  /** How many %{ are open. */
  comments: number;
  /** How many brackets are open. */
  brackets: number;
  /** The first word of this statement, once it has one. */
  first?: string;
}

function token(stream: StringStream, state: State): string | null {
  const line = stream.sol() ? stream.string.trim() : undefined;
  if (line !== undefined && state.brackets === 0) state.first = undefined;
  if (line === "%{") state.comments++;
  if (state.comments > 0 || stream.match(/^(?:%|\.\.\.)/)) {
    if (line === "%}" && state.comments > 0) state.comments--;
    stream.skipToEnd();
    return "comment";
  }
  if (stream.eatSpace()) return null;
  const isFirst = state.first === undefined;
  if (isFirst && stream.match(STATEMENT)) {
    // A statement may follow "else" and "subject to" on the same line.
    if (!/^(?:else|subject\s+to)$/i.test(stream.current())) state.first = stream.current().toLowerCase();
    return "keyword";
  }
  state.first ??= "";
  if (state.first.startsWith("variable") && state.brackets === 0 && stream.match(ATTRIBUTE)) return "keyword";
  if (stream.match(NUMBER)) return "number";
  if (stream.match(RELATION)) return "compareOperator";
  if (stream.match(NAME)) return isFirst && stream.match(/^\s*:/, false) ? "labelName" : "variableName";
  if (!VALUE_END.test(stream.string.charAt(stream.pos - 1)) && stream.match(/^(?:'[^']*'|"[^"]*")/)) return "string";
  const symbol = stream.next() ?? "";
  if ("([{".includes(symbol)) state.brackets++;
  else if (")]}".includes(symbol)) state.brackets = Math.max(0, state.brackets - 1);
  else if (";,".includes(symbol) && state.brackets === 0) state.first = undefined;
  return null;
}

export const modelLanguage = StreamLanguage.define<State>({
  name: "nlsdp",
  startState: () => ({ comments: 0, brackets: 0 }),
  token,
  languageData: { commentTokens: { line: "%" }, closeBrackets: { brackets: ["(", "[", "{"] } },
});
