import { decodeText } from "../../core/decode-text";
import { NlsdpError } from "../../core/errors";
import { invalid } from "../../core/input";
import type { Variables } from "./array";
import { HEADER_BYTES, openBinary } from "./binary";
import { isOctaveText, openOctaveText } from "./octave-text";

const refusal = (what: string): NlsdpError =>
  new NlsdpError("invalid-input", `The file is ${what}. Save it again with -v7: save('data.mat', '-v7').`);

/** The variables of a MAT-file or of Octave's text, by its contents. */
export function openMat(input: Uint8Array): Variables {
  if (!ArrayBuffer.isView(input)) throw invalid("The file", input, "a Uint8Array");
  const bytes = new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  const header = String.fromCharCode(...bytes.subarray(0, HEADER_BYTES));
  // The header ends with the version, 0x0100, and the letters MI as one 16-bit number.
  if (header.slice(124) === "\0\x01IM") return openBinary(bytes, true);
  if (header.slice(124) === "\x01\0MI") return openBinary(bytes, false);
  if (/^(MATLAB 7\.3|.HDF)/.test(header) || header.slice(124) === "\0\x02IM") throw refusal("HDF5, as -v7.3 saves it");
  if (header.startsWith("Octave-1-")) throw refusal("in Octave's binary format");
  if (header.startsWith("MATLAB 5") || bytes.length === 0) {
    const cause = bytes.length < HEADER_BYTES ? `cut short: it ends after ${bytes.length} bytes,` : "damaged";
    throw new NlsdpError("syntax", `The file is ${cause} in its header.`);
  }
  // Level 4 starts with a small 32-bit number. Text in UTF-16 never has two zeros in a row.
  if (header.slice(0, 4).includes("\0\0")) throw refusal("no MAT-file, or one that -v4 saved");
  // Where lines end in LF, a CR or a zero is part of a string, whose length in bytes must not change.
  const hasControls = /^# Created by Octave.*\n/.test(header) && (bytes.includes(0) || bytes.includes(13));
  const printable = hasControls ? bytes.map((byte) => (byte === 0 || byte === 13 ? 32 : byte)) : bytes;
  const text = decodeText(printable, "The file, which is no MAT-file,");
  if (isOctaveText(text)) return openOctaveText(text);
  throw refusal("neither a MAT-file nor Octave's text, and names no variables");
}
