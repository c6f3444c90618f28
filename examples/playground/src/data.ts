/** The text of the data editor, as a model's data. */
export function parseData(text: string): Record<string, unknown> {
  try {
    return text.trim() === "" ? {} : JSON.parse(text);
  } catch (error) {
    throw new Error(`The data is not JSON: ${(error as Error).message}`);
  }
}
