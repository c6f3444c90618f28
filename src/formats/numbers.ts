const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** A real number as C, Fortran, MATLAB, Python or a word processor prints it. Nothing, for any other word. */
export function parseReal(word: string): number | undefined {
  if (DECIMAL.test(word)) return Number(word);
  const plain = word.replace(/[−–]/g, "-").replace(/(?<=[\d.])d(?=[+-]?\d)/i, "e");
  if (DECIMAL.test(plain)) return Number(plain);
  if (/^[+-]?(inf(inity)?|∞)$/i.test(plain)) return plain[0] === "-" ? -Infinity : Infinity;
  return undefined;
}
