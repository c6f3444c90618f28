import { decodeText } from "../../core/decode-text";
import { NlsdpError } from "../../core/errors";
import { checkOptions, choiceRule } from "../../core/options";
import type { SdpProblem } from "../../program/sdp/types";
import { BlockEntries } from "./block-entries";
import { readHeader } from "./header";
import { readDense } from "./read-dense";
import { readSparse } from "./read-sparse";
import { Scanner } from "./scanner";

export interface SdpaOptions {
  /** By default a file is sparse (`.dat-s`), unless its matrices stand in braces, as those of a dense one (`.dat`) do. */
  format?: "sparse" | "dense";
}

const NUMBERS_IN_ENTRY = 5;

/** Whether the rest of the file opens with a brace, and not round one entry of a sparse file. */
function opensAsDense({ text, position }: Scanner): boolean {
  const ahead = new Scanner(text);
  ahead.position = position;
  ahead.next();
  const braces = text.slice(position, ahead.position).replace(/["*#%!].*|[^{]/g, "").length;
  let numbers = 0;
  for (; numbers <= NUMBERS_IN_ENTRY && ahead.nextOnLine(); numbers++) ahead.number();
  return braces > 1 || (braces === 1 && numbers !== NUMBERS_IN_ENTRY);
}

/**
 * Reads an SDPA file, from its text or its bytes. The file's "minimise cᵀx subject to Σ xᵢFᵢ − F₀ ⪰ 0" becomes the
 * blocks F₀ − Σ xᵢFᵢ ⪯ 0, in the file's order and in sparse form. A faulty file throws, naming the line and the cause.
 */
export function parseSdpa(input: string | Uint8Array, options?: SdpaOptions): SdpProblem {
  const { format } = checkOptions(options, { format: choiceRule("sparse", "dense") });
  const scanner = new Scanner(decodeText(input, "The SDPA file"));
  if (!scanner.next()) throw new NlsdpError("syntax", "The SDPA file is empty, or has only comments.");
  const { c, sizes } = readHeader(scanner);
  const blocks = sizes.map((size) => new BlockEntries(size));
  const isDense = format ? format === "dense" : opensAsDense(scanner);
  (isDense ? readDense : readSparse)(scanner, c.length, blocks);
  return { c, blocks: blocks.map((entries, b) => entries.toBlock(b + 1)) };
}
