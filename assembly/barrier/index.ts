export { factor as factorInCone, invert as invertInCone } from "../cone/cone";
export { centre, shiftInside } from "./centre";
export { logDeterminant } from "./log-determinant";
export {
  assembleNewton,
  factorNewton,
  findNewtonStep,
  newNewton,
  newtonStepLength,
  solveNewton,
  takeNewtonStep,
} from "./newton";
