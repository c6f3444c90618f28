/** log x for x in [½, 2], as 2·artanh((x − 1)/(x + 1)). The library's logarithm would bring its tables. */
function logNearOne(x: f64): f64 {
  const ratio = (x - 1) / (x + 1);
  let sum: f64 = 0;
  for (let odd = 31; odd > 0; odd -= 2) sum = sum * ratio * ratio + 1 / (odd as f64);
  return 2 * ratio * sum;
}

/** A product of positive numbers, kept as mantissa·2^exponent, so that one logarithm serves them all. */
@unmanaged
export class LogProduct {
  mantissa: f64;
  exponent: i32;

  reset(): void {
    this.mantissa = 1;
    this.exponent = 0;
  }

  @inline
  multiply(factor: f64): void {
    let mantissa = this.mantissa * factor;
    if (!(mantissa > 0 && mantissa < Infinity)) mantissa = NaN;
    for (; mantissa > 256; this.exponent += 8) mantissa /= 256;
    for (; mantissa < 1; this.exponent -= 8) mantissa *= 256;
    this.mantissa = mantissa;
  }

  /** NaN if a factor was not positive and finite. */
  logarithm(): f64 {
    for (; this.mantissa > 2; this.exponent++) this.mantissa /= 2;
    return (this.exponent as f64) * Math.LN2 + logNearOne(this.mantissa);
  }
}
