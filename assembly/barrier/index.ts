export { centre, shiftInside } from "./centre";
export {
  assembleNewton,
  factorNewton,
  findNewtonStep,
  newNewton,
  newtonStepLength,
  solveNewton,
  takeNewtonStep,
} from "./newton";
