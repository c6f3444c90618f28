import { expect } from "vitest";
import { toRows } from "../../src/core/vectors";
import { Model, NlsdpError, parseModel, solveModel } from "../../src/index";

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

export const throughJson = (model) => Model.fromJSON(JSON.parse(JSON.stringify(model)));

/** A text is solved by way of its stored form, which must lose nothing. */
export function solved(model, data?) {
  const result = solveModel(typeof model === "string" ? throughJson(parseModel(model, data)) : model);
  expect(result.status).toBe("optimal");
  return result;
}

/** Matches numbers, at any depth, to so many decimals. */
export function near(value, digits = 5) {
  if (typeof value === "number") return expect.closeTo(value, digits);
  if (Array.isArray(value)) return value.map((item) => near(item, digits));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, near(item, digits)]));
}
