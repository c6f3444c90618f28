import { Doubles } from "../arrays";
import { Cone } from "../cone/cone";

/** log x for x in [½, 2], as 2·artanh((x − 1)/(x + 1)). The library's logarithm would bring its tables. */
function logNearOne(x: f64): f64 {
  const ratio = (x - 1) / (x + 1);
  let sum: f64 = 0;
  for (let odd = 31; odd > 0; odd -= 2) sum = sum * ratio * ratio + 1 / (odd as f64);
  return 2 * ratio * sum;
}

/** log det X, from what `factor` gave. The product of the pivots is kept as mantissa·2^exponent. */
export function logDeterminant(cone: Cone, L: Doubles): f64 {
  let mantissa: f64 = 1;
  let exponent = 0;
  for (let b = 0; b < cone.blockCount; b++) {
    const block = cone.blocks.at(b);
    for (let i = 0; i < block.order; i++) {
      const pivot = L[block.diagonal(i)];
      mantissa *= block.isMatrix ? pivot * pivot : pivot;
      if (!(mantissa > 0 && mantissa < Infinity)) return NaN;
      for (; mantissa > 256; exponent += 8) mantissa /= 256;
      for (; mantissa < 1; exponent -= 8) mantissa *= 256;
    }
  }
  for (; mantissa > 2; exponent++) mantissa /= 2;
  return (exponent as f64) * Math.LN2 + logNearOne(mantissa);
}
