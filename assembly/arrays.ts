// Typed pointers. An array is only an address: it has no header and no length, and nothing is checked.

@unmanaged
export class Doubles {
  [key: number]: f64;

  @inline
  get ptr(): usize {
    return changetype<usize>(this);
  }

  /** The array that starts at entry `index` of this one. */
  @inline
  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + ((index as usize) << 3));
  }

  @inline
  @operator("[]")
  read(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((index as usize) << 3));
  }

  @inline
  @operator("[]=")
  write(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + ((index as usize) << 3), value);
  }
}

@unmanaged
export class Ints {
  [key: number]: i32;

  @inline
  from(index: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((index as usize) << 2));
  }

  @inline
  @operator("[]")
  read(index: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((index as usize) << 2));
  }

  @inline
  @operator("[]=")
  write(index: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((index as usize) << 2), value);
  }
}

/** Records of an unmanaged class, side by side. */
@unmanaged
export class Records<T> {
  @inline
  at(index: i32): T {
    return changetype<T>(changetype<usize>(this) + (index as usize) * offsetof<T>());
  }
}

/** memory.fill and memory.copy leave compiled code, which pays only for this many doubles or more. */
const BULK_LENGTH = 64;

export function clear(n: i32, x: Doubles): void {
  if (n >= BULK_LENGTH) memory.fill(x.ptr, 0, (n as usize) << 3);
  else for (let i = 0; i < n; i++) x[i] = 0;
}

export function copy(n: i32, source: Doubles, target: Doubles): void {
  if (n >= BULK_LENGTH) memory.copy(target.ptr, source.ptr, (n as usize) << 3);
  else for (let i = 0; i < n; i++) target[i] = source[i];
}

/** Unlike the built-in `max`, a single comparison; it gives b when either is NaN. */
export function larger(a: f64, b: f64): f64 {
  return a > b ? a : b;
}

export function smaller(a: f64, b: f64): f64 {
  return a < b ? a : b;
}
