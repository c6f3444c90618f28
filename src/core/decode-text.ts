import { NlsdpError } from "./errors";
import { invalid } from "./input";

/** The longest string that every JavaScript engine can hold, rounded down. */
export const MAX_TEXT_BYTES = 500 * 2 ** 20;
/** Enough bytes to tell UTF-16 by its zeros. */
const SAMPLE_BYTES = 1024;

/** The byte order of UTF-16 text, from its byte-order mark or else from the zero half of each ASCII character. */
export function utf16Encoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const length = Math.min(bytes.length, SAMPLE_BYTES);
  let oddOverEven = 0;
  for (let i = 0; i < length; i++) if (bytes[i] === 0) oddOverEven += i % 2 === 1 ? 1 : -1;
  if (Math.abs(oddOverEven) <= length / 8) return undefined;
  return oddOverEven > 0 ? "utf-16le" : "utf-16be";
}

export function checkLength(length: number, what: string, limit = MAX_TEXT_BYTES): void {
  if (length > limit) throw new NlsdpError("too-large", `${what} is too large: the limit is ${limit / 2 ** 20} MiB.`);
}

function decodeBytes(bytes: Uint8Array): string {
  checkLength(bytes.length, "The file");
  const utf16 = utf16Encoding(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    const hasMark = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    return new TextDecoder("latin1").decode(bytes.subarray(hasMark ? 3 : 0));
  }
}

/**
 * The text of a file in UTF-8, UTF-16 or Latin-1, without its byte-order mark or DOS end mark, and with "\n" for every
 * line end. Every reader of files starts here.
 */
export function decodeText(input: string | Uint8Array, place = "The input"): string {
  if (typeof input !== "string" && !ArrayBuffer.isView(input)) throw invalid(place, input, "a string or a Uint8Array");
  let text =
    typeof input === "string" ? input : decodeBytes(new Uint8Array(input.buffer, input.byteOffset, input.byteLength));
  if (text.includes("\0")) {
    const cause =
      typeof input === "string" ? "Pass the file's bytes, not a string." : "If it is compressed, unpack it.";
    throw new NlsdpError("invalid-input", `${place} is not text in UTF-8, UTF-16 or Latin-1. ${cause}`);
  }
  if (text.startsWith("\ufeff")) text = text.slice(1);
  if (text.endsWith("\x1a")) text = text.slice(0, -1);
  return text.includes("\r") ? text.replace(/\r{0,2}\n|\r/g, "\n") : text;
}
