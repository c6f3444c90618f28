// The names that `nlsdp` and `nlsdp/pure-js` share: everything that does not depend on the kernel.
export { type ErrorCode, NlsdpError } from "./core/errors";
export type { Options, SdpOptions } from "./core/options";
export type { IterationInfo, Matrix, Result, Status, Value, Vector } from "./core/types";
export { formatSdpa } from "./formats/sdpa/format";
export { parseSdpa, type SdpaOptions } from "./formats/sdpa/parse";
export { blkdiag, blocks, constant, eye, linspace, ones, parameter, variable, zeros } from "./model/builders";
export type { ModelConstraint } from "./model/constraint";
export type { Expression, Operand } from "./model/expression";
export type { ComplexValue } from "./model/kinds";
export { parseModel } from "./model/language/parse-model";
export { Model, type ModelDefinition, type ModelResult } from "./model/model";
export type { ModelData } from "./model/stored/write";
export { h2norm, hinfnorm } from "./model/system-norms";
export type { DenseSdpBlock, SdpBlock, SdpProblem, SparseSdpBlock } from "./program/sdp/types";
export type { Constraint, Problem } from "./program/types";
