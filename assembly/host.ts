/** Reports an iteration of the interior-point method to the host. Zero asks it to stop. */
export declare function onIteration(): i32;

/** Takes this many bytes from the top of the host's stack. It throws if they do not fit. */
export declare function allocate(bytes: f64): usize;
