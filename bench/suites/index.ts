import type { Suite } from "../suite";
import { callbacks } from "./callbacks";
import { control } from "./control";
import { convex } from "./convex";
import { footprint } from "./footprint";
import { linalg } from "./linalg";
import { models } from "./models";
import { nonlinear } from "./nonlinear";
import { pool } from "./pool";
import { sdp } from "./sdp";

// biome-ignore format: one suite a line
export const suites: Suite[] = [
  linalg,
  sdp,
  convex,
  callbacks,
  models,
  nonlinear,
  control,
  pool,
  footprint,
];
