export { checkCurvature } from "./refusal";
export { minimizeAsWritten } from "./solve";
export { translated } from "./way-back";
