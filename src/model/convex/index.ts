export { checkCurvature } from "./reformulate";
export { minimizeAsWritten } from "./solve";
export { translated } from "./way-back";
