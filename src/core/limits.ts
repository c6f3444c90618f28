/** WebAssembly addresses 4 GiB; the last 64 MiB stay free, so that no pointer past an array's end wraps round. */
export const MAX_KERNEL_BYTES = 2 ** 32 - 2 ** 26;

/** One dense matrix of this order fills the kernel's memory, so no block and no count of variables can be larger. */
export const MAX_ORDER = Math.floor(Math.sqrt(MAX_KERNEL_BYTES / 8));

/** The most scalar constraints, and the most blocks, in one problem. */
export const MAX_SCALARS = 20_000_000;
