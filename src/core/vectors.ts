export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** ‖a‖₂, also where its square overflows. */
export function norm(a: Float64Array): number {
  const plain = Math.sqrt(dot(a, a));
  return plain === Infinity ? a.reduce((length, entry) => Math.hypot(length, entry), 0) : plain;
}

/** ‖a‖∞ of the whole array, or of a part. NaN if an entry is NaN. */
export function largestMagnitude(a: Float64Array, start = 0, length = a.length - start): number {
  let largest = 0;
  for (let i = start; i < start + length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

/** y += factor·x */
export function addScaled(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

/** A plain copy of part of a typed array; several times as fast as `Array.from`. */
export function toList(flat: Float64Array, start = 0, length = flat.length - start): number[] {
  const list = new Array<number>(length);
  for (let i = 0; i < length; i++) list[i] = flat[start + i];
  return list;
}

export function toRows(flat: Float64Array, rows: number, columns: number, start = 0): number[][] {
  const matrix = new Array<number[]>(rows);
  for (let i = 0; i < rows; i++) matrix[i] = toList(flat, start + i * columns, columns);
  return matrix;
}
