// Inside this folder strides are in bytes. They wrap round, so a stride may be negative.

export function bytes(doubles: i32): usize {
  return (<usize>doubles) << 3;
}

/** The address `count` strides after `start`. */
export function advance(start: usize, count: i32, stride: usize): usize {
  return start + <usize>count * stride;
}

export function get(x: usize, i: i32): f64 {
  return load<f64>(x + bytes(i));
}

export function set(x: usize, i: i32, value: f64): void {
  store<f64>(x + bytes(i), value);
}
