import { expect } from "vitest";
import { NlsdpError, parseModel } from "../../src/api";
import { toRows } from "../../src/core/blocks";

/** The rows of the constant `expression`, after the lines of `prelude`. */
export function evaluate(expression, prelude = "", data = {}) {
  const { definition } = parseModel(`${prelude}\nvariable unknown\nunknown == ${expression}`, data);
  const { rows, columns, value } = definition.constraints[0].node.args[1];
  return { size: [rows, columns], rows: toRows(value, rows, columns) };
}

export function refusal(text, data?) {
  try {
    parseModel(text, data);
  } catch (error) {
    if (error instanceof NlsdpError) return error;
    throw error;
  }
  return expect.unreachable("The model was accepted.");
}
