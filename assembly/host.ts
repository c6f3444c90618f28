/** Reports an iteration of the interior-point method to the host. Zero asks it to stop. */
export declare function onIteration(): i32;
