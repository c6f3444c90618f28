// What to tell people who write what MATLAB, YALMIP, CVX or Python would take.
import { nearestName } from "../../core/nearest-name";
import type { Syntax } from "./syntax";

/** A lookup from rows of "some words" and what to say about any of them. */
const byWord = (rows: Record<string, string>): ((word: string) => string | undefined) => {
  return (word) => Object.entries(rows).find(([words]) => words.split(" ").includes(word))?.[1];
};

const DECLARE = 'Declare one variable a line, as in "variable x" or "variable P(n, n) symmetric".';
const NO_SOLVER_CALLS = "A model only states the problem: leave this line out.";

const SYMBOLS: [RegExp, string][] = [
  [/^#/, "A comment starts with %."],
  [/^\*\*/, "A power is written with ^."],
  [/^=</, "Write <=."],
  [/^=>/, "Write >=."],
  [/^[~!]=|^≠/, 'There is no "not equal" constraint.'],
  [/^[@×·⋅]/, "A product is written with *."],
  [/^÷/, "A quotient is written with /."],
  [/^[ᵀ⊤`´‘]|^\.T/, "A transpose is written A'."],
  [/^[⁰¹²³⁴-⁹⁻]/, "A power is written with ^, as in x^2."],
  [/^[&|]/, "Write one constraint a line; all of them must hold."],
  [/^[{}]/, "Group with ( ), and build matrices with [ ]."],
  [/^\.t\./i, 'For "s.t.", write "subject to" or nothing.'],
  [/^\.[a-z]/i, "There are no fields: give each matrix a name of its own."],
  [/^\./, 'A line is continued with "...", and the operators with a point are .* ./ and .^'],
  [/^["“”]/, "The only text in a model is the 'fro' of norm(X, 'fro')."],
  [/^\uFFFD/, "The file may be in another encoding: save it as UTF-8."],
];

/** For a text that starts with a character of no use in the language. */
export function adviceOnSymbol(text: string): string {
  const [character] = /^(?:\*\*|=[<>]|[~!]=|.)/su.exec(text) ?? [text];
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  const shown = /[\p{C}\p{M}]/u.test(character) ? `The invisible character U+${code}` : `"${character}"`;
  return `${shown} has no meaning here. ${SYMBOLS.find(([pattern]) => pattern.test(text))?.[1] ?? ""}`.trimEnd();
}

const FIRST_WORDS = /* @__PURE__ */ byWord({
  "variables var sdpvar syms": DECLARE,
  "min minimum": 'Write "minimize".',
  "max maximum": 'Write "maximize".',
  "subject such st constraints": 'Write "subject to", or nothing.',
  "for while if else elseif switch function": "There are no loops, branches or functions: use vectors and matrices.",
  "parameter param const let expression expressions": 'A definition is "name = value", and data needs no declaration.',
  dual: 'Label a constraint, as in "name: x >= 0", and its multiplier is in the result.',
  "cvx_begin cvx_end cvx_solver cvx_quiet cvx_precision optimize solvesdp solve clear clc close end": NO_SOLVER_CALLS,
  "assign init initial": 'A starting value is given as "start x = 1".',
});

/** For a line that starts with `word`, in lower case, and is no statement. */
export function adviceOnFirstWord(word: string): string | undefined {
  const keyword = nearestName(word, ["variable", "minimize", "maximize", "start", "subject"]);
  const misspelt = keyword && keyword !== word && `Did you mean "${keyword === "subject" ? "subject to" : keyword}"?`;
  return FIRST_WORDS(word) ?? (misspelt || undefined);
}

/** For a `word`, in lower case, after the declaration of the variable `name`. */
export function adviceOnAttribute(word: string, name: string): string {
  const advice = byWord({
    "semidefinite psd": `Declare it symmetric, and add the constraint ${name} >> 0.`,
    "nonnegative nonneg positive >= >> <= << > <": `A bound is a constraint on a line of its own: ${name} >= 0.`,
    diagonal: `Declare a vector, and use diag(${name}).`,
    "integer binary complex hermitian": "Variables are real and continuous.",
    full: "A matrix is full unless it is declared symmetric.",
    "[": `Sizes are written ${name}(m, n).`,
    "=": `A starting value has a line of its own: start ${name} = 1.`,
  })(word);
  return advice ?? (nearestName(word, ["symmetric"]) ? 'Did you mean "symmetric"?' : DECLARE);
}

/** For entries of a matrix that do not fit together. */
export function adviceOnBlocks(entries: readonly Syntax[]): string | undefined {
  const numbers = entries.filter(({ kind }) => kind === "number").length;
  if (numbers === entries.length) return undefined;
  if (numbers > 0) return "A number is 1×1: a block is written zeros(m, n) or t*eye(n).";
  return entries.some(({ kind }) => kind === "negation") ? "[a -b] has two entries, and [a - b] one." : undefined;
}

/** For `text` in quotes, where a value should stand. */
export const adviceOnText = (text: string): string =>
  text === "all" ? "All the entries of X are X(:)." : "A transpose follows its matrix without a space.";

/** For a name that is neither the user's nor built in. */
export const adviceOnName = /* @__PURE__ */ byWord({
  "sdpvar Variable": DECLARE,
  "I speye": "The identity matrix is eye(n).",
  Infinity: "Write Inf.",
  e: "Euler's number is exp(1).",
  "transpose ctranspose T": "A transpose is written A'.",
  "tr Tr": "Write trace(A).",
  "sqrtm expm logm chol svd pinv": "Work it out beforehand and pass it as data: sqrt, exp and log go entry by entry.",
  ln: "The natural logarithm is log(x).",
  "log10 log2": "Write log(x)/log(10) or log(x)/log(2).",
  tan: "Write sin(x)./cos(x).",
  "length numel rows columns": "Write size(A, 1) for the rows, and size(A, 2) for the columns.",
  vec: "Write X(:).",
  dot: "Write a'*b.",
  mean: "Write sum(x)/size(x, 1).",
  repmat: "Write kron(ones(m, n), A).",
  linspace: "Write a range, a:step:b.",
  "horzcat vertcat bmat hstack vstack": "Write [A, B; C, D].",
  "square power pow_p": "Write x.^2.",
  "sum_square sum_squares sumsq": "Write norm(x)^2.",
  quad_form: "Write x'*P*x.",
  matrix_frac: "Write x'*(P\\x).",
  inv_pos: "Write 1./x, and bound x from below.",
  semidefinite: "Write X >> 0.",
  lambda_max: "Bound the largest eigenvalue by a variable t: X << t*eye(n).",
  lambda_min: "Bound the smallest eigenvalue by a variable t: X >> t*eye(n).",
  "rand randn": "A model has no random numbers: pass them as data.",
});
