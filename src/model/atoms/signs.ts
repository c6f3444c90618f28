/** The signs that a number may have, as bits. Sums are unions. */
export type Sign = number;
export const ZERO = 0;
export const PLUS = 1;
export const MINUS = 2;
export const EITHER = 3;

/** One for each entry of a matrix, row by row. */
export type Signs = Uint8Array;

export const signOfNumber = (value: number): Sign => (value > 0 ? PLUS : value < 0 ? MINUS : ZERO);
export const opposite = (sign: Sign): Sign => ((sign & PLUS) << 1) | (sign >> 1);
export const times = (a: Sign, b: Sign): Sign => (a & PLUS ? b : ZERO) | (a & MINUS ? opposite(b) : ZERO);

export function signsOfNumbers(values: Float64Array): Signs {
  const signs = new Uint8Array(values.length);
  for (let e = 0; e < values.length; e++) signs[e] = signOfNumber(values[e]);
  return signs;
}

export function union(signs: Signs): Sign {
  let all = ZERO;
  for (let e = 0; e < signs.length && all !== EITHER; e++) all |= signs[e];
  return all;
}
