// What to tell people who write what MATLAB, YALMIP, CVX or Python would take.
import { nearestName } from "../../core/nearest-name";
import { ATTRIBUTES } from "../attributes";
import type { Syntax } from "./syntax";

/** A lookup from rows of "some words" and what to say about any of them. */
const byWord = (rows: Record<string, string>): ((word: string) => string | undefined) => {
  return (word) => Object.entries(rows).find(([words]) => words.split(" ").includes(word))?.[1];
};

const DECLARE = 'Variables are declared as in "variables x y(3)" or "variable P(n, n) symmetric".';
export const OWN_LINE = "A constraint stands on a line of its own, without brackets round it.";
const NO_SOLVER_CALLS = "A model only states the problem: leave this line out.";

const SYMBOLS: [RegExp, string][] = [
  [/^#/, "A comment starts with %."],
  [/^\*\*/, "A power is written with ^."],
  [/^=</, "Write <=."],
  [/^=>/, "Write >=."],
  [/^@\(/, "There are no functions of your own: use a definition, or a loop."],
  [/^[@×·⋅]/, "A product is written with *."],
  [/^÷/, "A quotient is written with /."],
  [/^[ᵀ⊤`´‘]|^\.T/, "A transpose is written A'."],
  [/^[⁰¹²³⁴-⁹⁻]/, "A power is written with ^, as in x^2."],
  [/^\.t\./i, 'For "s.t.", write "subject to" or nothing.'],
  [/^\.[a-z]/i, "There are no fields: give each matrix a name of its own."],
  [/^\./, 'A line is continued with "...", and the operators with a point are .* ./ and .^'],
  [/^["“”]/, "The only text in a model is an option, as in norm(X, 'fro')."],
  [/^\uFFFD/, "The file may be in another encoding: save it as UTF-8."],
];

/** For a text that starts with a character of no use in the language. */
export function adviceOnSymbol(text: string): string {
  const [character] = /^(?:\*\*|=[<>]|.)/su.exec(text) ?? [text];
  const code = (character.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  const shown = /[\p{C}\p{M}]/u.test(character) ? `The invisible character U+${code}` : `"${character}"`;
  return `${shown} has no meaning here. ${SYMBOLS.find(([pattern]) => pattern.test(text))?.[1] ?? ""}`.trimEnd();
}

const FIRST_WORDS = /* @__PURE__ */ byWord({
  "var sdpvar syms": DECLARE,
  "min minimum": 'Write "minimize".',
  "max maximum": 'Write "maximize".',
  "subject such st constraints": 'Write "subject to", or nothing.',
  "while do repeat parfor": 'The only loop is "for i = 1:n", closed by "end".',
  "switch case": 'Write "if", "elseif" and "else".',
  function: "There are no functions of your own: use a definition, or a loop.",
  "parameter param const let load": 'A definition is "name = value", and data needs no declaration.',
  "expression expressions": "Leave this line out: M(i, j) = e defines a matrix in parts.",
  dual: 'Label a constraint, as in "name: x >= 0", and its multiplier is in the result.',
  "cvx_begin cvx_end cvx_solver cvx_quiet cvx_precision optimize solvesdp solve clear clc close format":
    NO_SOLVER_CALLS,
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
    "psd sdp": 'Write "semidefinite".',
    "nonneg positive": 'Write "nonnegative".',
    "skew_symmetric antisymmetric": 'Write "skew".',
    "nonpositive >= >> <= << > <": `A bound is a constraint on a line of its own: ${name} >= 0.`,
    "upper_triangular lower_triangular banded tridiagonal": `Use triu(${name}) or tril(${name}) in its place.`,
    "integer binary": "Variables are continuous.",
    full: "A matrix is full unless it is declared symmetric.",
    "[": `Sizes are written ${name}(m, n).`,
    "=": `A starting value has a line of its own: start ${name} = 1.`,
  })(word);
  const nearest = word.length > 3 && nearestName(word, ATTRIBUTES);
  return advice ?? (nearest ? `Did you mean "${nearest}"?` : DECLARE);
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

/**
 * Whether `name` is the function `known` with a letter dropped or two exchanged. No looser likeness will do: sinh is
 * not sin, and det_inv is not det.
 */
export function isSlip(name: string, known: string): boolean {
  const cut = (k: number, count: number, middle = ""): string => known.slice(0, k) + middle + known.slice(k + count);
  return (
    name.length > 3 && [...known].some((letter, k) => name === cut(k, 1) || name === cut(k, 2, known[k + 1] + letter))
  );
}

/** For a name that is neither the user's nor built in. What is offered in its place has the same meaning. */
export const adviceOnName = /* @__PURE__ */ byWord({
  "sdpvar Variable": DECLARE,
  "I speye": "The identity matrix is eye(n).",
  Infinity: "Write Inf.",
  e: "Euler's number is exp(1).",
  "transpose ctranspose T": "A transpose is written A.', and a conjugate transpose A'.",
  "tr Tr": "Write trace(A).",
  "logm svd orth qr rank cond lyap dlyap care dare fft": "Work it out beforehand, and pass it as data.",
  "ss tf": "A system is its four matrices, as in hinfnorm(A, B, C, D).",
  ln: "The natural logarithm is log(x).",
  "log10 log2": "Write log(x)/log(10) or log(x)/log(2).",
  eps: "Write the margin that you mean, such as 1e-6.",
  "rows columns": "Write size(A, 1) for the rows, and size(A, 2) for the columns.",
  "horzcat vertcat cat bmat hstack vstack": "Write [A, B; C, D].",
  "sparse full double value": "Leave it out: there is one kind of matrix.",
  "power pow_p": "Write x.^p.",
  "square square_abs": "Write x.^2, or abs(x).^2 if x is complex.",
  "pos square_pos": "The positive part of x is max(x, 0).",
  "sum_squares sumsq sumsqr sum_square_abs": "Write sum_square(x(:)).",
  quad_over_lin: "For quad_over_lin(x, y), write matrix_frac(x(:)', y).",
  inv_pos: "Write 1./x, with x >= 0.",
  "entr entropy": "The entropy of each entry is -x.*log(x).",
  "rel_entr kl_div": "Write x.*log(x./y) with y >= 0 for rel_entr, and add y - x for kl_div.",
  "log_sum_exp logsumexp": "Write log(sum(exp(x))).",
  det_inv: "Write exp(-logdet(X)).",
  det_root2n: "Write sqrt(det_rootn(X)).",
  "rootdet root_det": "Write det_rootn(X).",
  "sigma_max opnorm": "The largest singular value is norm(X).",
  "nuclearnorm TraceNorm": "Write norm(X, 'nuc').",
  "eigmax eigmin": "Write lambda_max(X) or lambda_min(X).",
  "sum_largest sumk": "For the k largest of x, declare a variable s and write k*s + sum(max(x - s, 0)).",
  lambda_sum_largest: "Declare s and a semidefinite Z, add X << Z + s*eye(n), and write k*s + trace(Z).",
  huber: "Declare w of the size of x, and write w.^2 + 2*M*abs(x - w).",
  "cone lorentz": "Write norm(x) <= t.",
  "semidefinite hermitian_semidefinite": "Write X >> 0.",
  "Tensor tensor": "Write kron(A, B).",
  complex: "Write a + 1i*b.",
  nnz: "Of a constant, write numel(find(A)).",
  "rand randn": "A model has no random numbers: pass them as data.",
});
