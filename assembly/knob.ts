const K = memory.data<f64>([10, 10, 0.5, 0.3, 1, 1e-13, 0.9, 0.09, 0.05, 1e-3, 0.1, 1e-15, 4, 5, 0, 0, 0, 0, 0, 0]);
export function knob(i: i32): f64 {
  return load<f64>(K + 8 * i);
}
export function setKnob(i: i32, v: f64): void {
  store<f64>(K + 8 * i, v);
}
