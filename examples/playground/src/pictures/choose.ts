import { parseData } from "../data";
import { byId } from "../dom";
import type { Design, Source } from "../types";
import { barsPicture } from "./bars";
import type { Picture } from "./picture";
import { pidPicture } from "./pid";
import { regionPicture } from "./region";
import { responsePicture } from "./response";
import { trussPicture } from "./truss";

/** The picture goes by the problem's form, so that an edited example, or a visitor's own model, gets one too. */
export function choosePicture(source: Source, start: Design, solveFrom: (start: number[]) => void): Picture {
  const parent = byId("picture");
  if (source.kind === "sdpa") return barsPicture(parent);
  const data = parseData(source.data);
  return (
    trussPicture(parent, data, start) ??
    pidPicture(parent, data, start) ??
    responsePicture(parent, data, start) ??
    regionPicture(parent, source, start, solveFrom) ??
    barsPicture(parent)
  );
}
