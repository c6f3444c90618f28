/** Where each key's run starts once the keys, all below `count`, are sorted; and last, their number. */
export function runStarts(keys: Int32Array, count: number): Int32Array {
  const starts = new Int32Array(count + 1);
  for (let k = 0; k < keys.length; k++) starts[keys[k] + 1]++;
  for (let key = 0; key < count; key++) starts[key + 1] += starts[key];
  return starts;
}

/** The indices of `keys` by ascending key, by counting. Ties keep the order of `order`, by default that of the indices. */
export function sortedBy(keys: Int32Array, count: number, order?: Int32Array): Int32Array {
  const next = runStarts(keys, count);
  const sorted = new Int32Array(keys.length);
  for (let k = 0; k < keys.length; k++) {
    const index = order ? order[k] : k;
    sorted[next[keys[index]]++] = index;
  }
  return sorted;
}
