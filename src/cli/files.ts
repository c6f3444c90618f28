import { createReadStream, readFileSync, statSync } from "node:fs";
import { pipeline, type Readable } from "node:stream";
import { getSystemErrorMap } from "node:util";
import { createGunzip } from "node:zlib";
import { checkLength, utf16Encoding } from "../core/decode-text";
import { NlsdpError } from "../core/errors";

export const STANDARD_INPUT = "-";

/** A file's name for messages, and its bytes. */
export interface Source {
  name: string;
  bytes: Uint8Array;
}

export const nameOf = (path: string): string =>
  path === STANDARD_INPUT ? "standard input" : path.replaceAll("\n", "\\n");

/** "no such file or directory", without the code and the system call that Node puts round it. */
export function causeOf(error: unknown): string {
  const { code, errno = 0, message } = error as NodeJS.ErrnoException;
  if (code === "EISDIR") return "it is a directory";
  const [name, cause] = getSystemErrorMap().get(errno) ?? [];
  return name === code && cause ? cause : message;
}

const unreadable = (path: string, error: unknown): NlsdpError =>
  new NlsdpError("invalid-input", `Cannot read ${nameOf(path)}: ${causeOf(error)}.`);

const isPacked = (path: string): boolean => /\.gz$/i.test(path);

/** Unlike a pipe, it can be read twice, and has a size. */
export function isPlainFile(path: string): boolean {
  try {
    return path !== STANDARD_INPUT && statSync(path).isFile();
  } catch {
    return false;
  }
}

async function* readChunks(path: string): AsyncGenerator<Buffer> {
  try {
    const file: Readable = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
    // An error of either stream destroys the last, whose reader is told.
    yield* isPacked(path) ? pipeline(file, createGunzip(), () => {}) : file;
  } catch (error) {
    throw unreadable(path, error);
  }
}

function readAtOnce(path: string): Uint8Array {
  checkLength(statSync(path).size, nameOf(path));
  try {
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, error);
  }
}

export async function readSource(path: string): Promise<Source> {
  if (isPlainFile(path) && !isPacked(path)) return { name: nameOf(path), bytes: readAtOnce(path) };
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of readChunks(path)) {
    chunks.push(chunk);
    length += chunk.length;
    checkLength(length, nameOf(path));
  }
  return { name: nameOf(path), bytes: Buffer.concat(chunks) };
}

/** The lines of a file of any length: text if the line is ASCII or the file UTF-16, and else bytes for `decodeText`. */
export async function* readLines(path: string): AsyncGenerator<string | Uint8Array> {
  let utf16: TextDecoder | null | undefined;
  let rest = "";
  let endsInReturn = false;
  const finish = (line: string): string | Uint8Array =>
    utf16 || !/[\x80-\xff]/.test(line) ? line : new Uint8Array(Buffer.from(line, "latin1"));
  for await (const chunk of readChunks(path)) {
    if (utf16 === undefined) utf16 = utf16Encoding(chunk) ? new TextDecoder(utf16Encoding(chunk)) : null;
    const text: string = utf16 ? utf16.decode(chunk, { stream: true }) : chunk.toString("latin1");
    const lines = text.slice(endsInReturn && text.startsWith("\n") ? 1 : 0).split(/\r{0,2}\n|\r/);
    endsInReturn = text.endsWith("\r");
    checkLength(rest.length + lines[0].length, `A line of ${nameOf(path)}`);
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines) yield finish(line);
  }
  if (rest) yield finish(rest);
}

/** Whether two paths lead to one file, by any link or spelling. */
export function isSameFile(a: string, b: string): boolean {
  try {
    const [first, second] = [a, b].map((path) => statSync(path === STANDARD_INPUT ? "/dev/stdin" : path));
    return first.isFile() && first.dev === second.dev && first.ino === second.ino;
  } catch {
    return false;
  }
}
