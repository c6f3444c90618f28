// Blocks for the solver, with a `kind` beside the cone so that a test can do its own arithmetic on them.
import { layOut as layOutCones } from "../../src/cones/blocks";
import { NONNEGATIVE, NONNEGATIVE_SCALAR } from "../../src/cones/nonnegative";
import { SECOND_ORDER } from "../../src/cones/second-order";
import { SEMIDEFINITE } from "../../src/cones/semidefinite";

export const CONES = {
  scalar: NONNEGATIVE_SCALAR,
  vector: NONNEGATIVE,
  "second-order": SECOND_ORDER,
  matrix: SEMIDEFINITE,
};

export const layOut = (shapes) => layOutCones(shapes.map((shape) => ({ ...shape, cone: CONES[shape.kind] })));
