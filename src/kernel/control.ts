/** The exports of assembly/control/index.ts. */
export type ControlExports = object;
