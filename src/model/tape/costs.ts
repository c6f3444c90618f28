// Costs, in units of one sparse multiply-add in JavaScript.
const KERNEL_MULTIPLY_ADD = 0.06;
const DENSE_ENTRY = 0.7;
export const KERNEL_CALL = 400;

/** Of an m×k by k×n product in the kernel, with the copying. */
export const denseCost = (m: number, n: number, k: number): number =>
  KERNEL_CALL + KERNEL_MULTIPLY_ADD * m * n * k + DENSE_ENTRY * (m * k + k * n + m * n);
