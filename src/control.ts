export type {
  Controller,
  ControlObjective,
  ControlOptions,
  ControlProgress,
  ControlResult,
  Plant,
} from "./control/types";
