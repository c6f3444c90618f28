import type { ConicProgram } from "../../program/conic";
import type { ConicReduction } from "../reduction";
import { regroup } from "./regroup";

/** Ax = b, with no cone and no objective. Only a proof of infeasibility carries over from it. */
export function equalitiesAlone(program: ConicProgram): ConicReduction {
  const [alone] = regroup({ ...program, c: new Float64Array(program.c.length), H: null }, []);
  return {
    name: "relaxation",
    program: alone,
    invert: (point) => ({ ...point, M: new Float64Array(program.constant.length) }),
    apply: (point) => ({ ...point, M: alone.constant }),
  };
}
