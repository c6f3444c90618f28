import boundedLq from "../../models/bounded-lq.nlsdp?raw";
import decayRate from "../../models/decay-rate.nlsdp?raw";
import experimentDesign from "../../models/experiment-design.nlsdp?raw";
import goh from "../../models/goh.nlsdp?raw";
import nearestCorrelation from "../../models/nearest-correlation.nlsdp?raw";
import robustFeedback from "../../models/robust-feedback.nlsdp?raw";
import trussBuckling from "../../models/truss-buckling.nlsdp?raw";
import { gridTruss } from "../../truss/grid.mjs";
import outputFeedback from "../models/output-feedback.nlsdp?raw";
import pid from "../models/pid.nlsdp?raw";
import twoVariables from "../models/two-variables.nlsdp?raw";

export interface Example {
  /** Names it in the page's address, after the #. */
  id: string;
  title: string;
  text: string;
  data?: () => object;
}

/** The state holds the two positions, then the two velocities. `duration` is that of the plotted response. */
const twoCarts = (): object => ({
  A: [
    [0, 0, 1, 0],
    [0, 0, 0, 1],
    [-1, 1, -0.1, 0.1],
    [1, -1, 0.1, -0.1],
  ],
  B: [[0], [0], [1], [0]],
  C: [
    [1, 0, 0, 0],
    [0, 0, 1, 0],
  ],
  B1: [[0], [0], [0], [1]],
  C1: [[0, 1, 0, 0]],
  duration: 30,
});

/** 1/(s + 1)³. N is the pole of the derivative's filter. */
const threeLags = (): object => ({
  A: [
    [-1, 1, 0],
    [0, -1, 1],
    [0, 0, -1],
  ],
  B: [[0], [0], [1]],
  C: [[1, 0, 0]],
  N: 10,
  duration: 20,
});

export const EXAMPLES: Example[] = [
  { id: "two-variables", title: "Two variables", text: twoVariables },
  { id: "truss", title: "Truss", text: trussBuckling, data: () => gridTruss() },
  { id: "large-truss", title: "Large truss", text: trussBuckling, data: () => gridTruss({ columns: 8, rows: 4 }) },
  { id: "pid", title: "PID", text: pid, data: threeLags },
  { id: "controller", title: "H∞ controller", text: outputFeedback, data: twoCarts },
  { id: "robust-feedback", title: "Three plants", text: robustFeedback },
  { id: "goh", title: "Goh's BMI", text: goh },
  { id: "bounded-lq", title: "Bounded LQ gains", text: boundedLq },
  { id: "decay-rate", title: "Decay rate", text: decayRate },
  { id: "nearest-correlation", title: "Nearest correlation", text: nearestCorrelation },
  { id: "experiment-design", title: "Experiment design", text: experimentDesign },
];
