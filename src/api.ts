// The names that `nlsdp` and `nlsdp/pure-js` share: everything that does not depend on the kernel.
export { type ErrorCode, NlsdpError } from "./core/errors";
export type { Options, SdpOptions } from "./core/options";
export type { IterationInfo, Matrix, Result, Status, Value, Vector } from "./core/types";
export { parseSdpa, type SdpaOptions } from "./sdp/sdpa/parse";
export type { DenseSdpBlock, SdpBlock, SdpProblem, SparseSdpBlock } from "./sdp/types";
