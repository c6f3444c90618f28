import type { KernelExports } from "../../build/kernel-exports";
import { NlsdpError } from "../core/errors";
import { MAX_KERNEL_BYTES } from "../core/limits";
import type { Backend } from "../core/types";

/** An address in the kernel's memory, in bytes. */
export type Pointer = number;

/** What the compiled code may call. */
export interface KernelImports {
  host: { onIteration(): number; allocate(bytes: number): Pointer };
}

const PAGE_BYTES = 65_536;
/** Memory never shrinks, so an instance that has grown past this is dropped as soon as it is idle. */
const MOST_IDLE_BYTES = 64 * 2 ** 20;

/** Making a view costs as much as copying this many entries. */
const SHORT_COPY = 48;
/** The least factor by which memory grows, since each growth costs a copy in the pure-JS build. */
const LEAST_GROWTH = 1.25;

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20).toLocaleString("en")} MiB`;

/** Refuses work that cannot fit in the kernel's memory, before anything is allocated for it. */
export function checkFits(bytes: number): void {
  if (bytes <= MAX_KERNEL_BYTES) return;
  const sizes = `it needs ${mebibytes(bytes)} of memory, and the limit is ${mebibytes(MAX_KERNEL_BYTES)}`;
  throw new NlsdpError("too-large", `The problem is too large: ${sizes}.`);
}

/**
 * The compiled numerical code and its memory, instantiated on first use. Memory is a stack: `scope` frees what was
 * allocated inside it, so a callback may start another solve, or throw.
 */
export class Kernel {
  /** What a compiled loop asks after each iteration, until the innermost scope ends. */
  onIteration: (() => boolean) | undefined;
  /** The memory, within a scope. Read these anew after each allocation and callback: growth detaches older views. */
  f64 = new Float64Array(0);
  i32 = new Int32Array(0);
  private instance: KernelExports | undefined;
  private top: Pointer = 0;
  private depth = 0;

  /** @internal The declarations of the package are made before those of the kernel, and cannot name them. */
  constructor(
    readonly backend: Backend,
    private readonly instantiate: (imports: KernelImports) => KernelExports,
  ) {}

  /** @internal */
  get exports(): KernelExports {
    return this.instance ?? this.start();
  }

  /** Runs `action`, then frees what it allocated. A scope round a whole solve keeps a large instance until its end. */
  scope<T>(action: () => T): T {
    if (!this.instance) this.start();
    const { top, onIteration } = this;
    this.depth++;
    try {
      return action();
    } finally {
      this.top = top;
      this.onIteration = onIteration;
      if (--this.depth === 0 && this.f64.byteLength > MOST_IDLE_BYTES) this.use(undefined);
    }
  }

  /** Uninitialised memory, aligned for SIMD, until the innermost scope ends. */
  allocate(bytes: number): Pointer {
    const start = this.top;
    const end = start + 16 * Math.ceil(bytes / 16);
    if (end > this.f64.byteLength) this.grow(end);
    this.top = end;
    return start;
  }

  /** Allocates a copy of the first `length` values. */
  copyIn(values: Float64Array | Int32Array, length = values.length): Pointer {
    const pointer = this.allocate(length * values.BYTES_PER_ELEMENT);
    const part = length === values.length ? values : values.subarray(0, length);
    if (values.BYTES_PER_ELEMENT === 8) this.f64.set(part, pointer / 8);
    else this.i32.set(part, pointer / 4);
    return pointer;
  }

  /** Fills the first `length` entries of `out` from memory. */
  copyOut(pointer: Pointer, out: Float64Array, length = out.length): Float64Array {
    const { f64 } = this;
    const start = pointer / 8;
    if (length < SHORT_COPY) for (let i = 0; i < length; i++) out[i] = f64[start + i];
    else out.set(f64.subarray(start, start + length));
    return out;
  }

  private use(instance: KernelExports | undefined): void {
    const buffer = instance?.memory.buffer ?? new ArrayBuffer(0);
    this.instance = instance;
    this.f64 = new Float64Array(buffer);
    this.i32 = new Int32Array(buffer);
  }

  private start(): KernelExports {
    const exports = this.instantiate({
      host: { onIteration: () => Number(this.onIteration?.() ?? true), allocate: (bytes) => this.allocate(bytes) },
    });
    this.use(exports);
    this.top = 0;
    this.allocate(exports.heapBase());
    return exports;
  }

  private grow(bytes: number): void {
    checkFits(bytes);
    const { exports, f64 } = this;
    const target = Math.min(Math.max(bytes, LEAST_GROWTH * f64.byteLength), MAX_KERNEL_BYTES);
    try {
      exports.memory.grow(Math.ceil((target - f64.byteLength) / PAGE_BYTES));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    this.use(exports);
    if (this.f64.byteLength >= bytes) return;
    throw new NlsdpError("too-large", `The problem is too large: this host refused the ${mebibytes(bytes)} it needs.`);
  }
}
