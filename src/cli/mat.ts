// What the command loads only for a .mat file.
import type { Unread, Variables } from "../formats/matlab/array";

export { variableOf } from "../formats/matlab/array";
export { openMat } from "../formats/matlab/open";
export { toData } from "../formats/matlab/read-mat";

/** The fields of a variable that is one struct. One that is too large to read is none. */
export function structOf(unread: Unread): Variables | undefined {
  try {
    const array = unread();
    return array.kind === "struct" && array.items.length === 1 ? array.items[0] : undefined;
  } catch (error) {
    if ((error as { code?: string }).code === "too-large") return undefined;
    throw error;
  }
}
