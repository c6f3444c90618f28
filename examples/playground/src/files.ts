import { byId } from "./dom";
import type { Source } from "./types";

/** More than this would freeze the editor. */
const MOST_MEBIBYTES = 64;

async function readText(file: File): Promise<string> {
  if (file.size > MOST_MEBIBYTES * 2 ** 20) {
    throw new Error(`${file.name} is larger than ${MOST_MEBIBYTES} MiB. Solve it with the command: nlsdp solve FILE`);
  }
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes("\0")) throw new Error(`${file.name} is not text. If it is compressed, unpack it first.`);
  return text;
}

/** What the files change: a `.json` is data, a `.nlsdp` is a model, and anything else is taken for an SDPA file. */
export async function readFiles(files: File[]): Promise<Partial<Source>> {
  const source: Partial<Source> = {};
  for (const file of files) {
    const text = await readText(file);
    if (/\.json$/i.test(file.name)) source.data = text;
    else Object.assign(source, { kind: /\.nlsdp$/i.test(file.name) ? "model" : "sdpa", text });
  }
  return source;
}

/** Calls `open` with the files that are picked, or dropped anywhere on the page. */
export function onFiles(open: (files: File[]) => void): void {
  const input = byId<HTMLInputElement>("file");
  byId("open").addEventListener("click", () => input.click());
  input.addEventListener("change", () => {
    if (input.files?.length) open([...input.files]);
    input.value = "";
  });

  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    event.stopPropagation();
    document.body.classList.toggle("dropping", event.type === "dragover");
    if (event.type === "drop") open([...event.dataTransfer.files]);
  };
  // Captured, or the editor would paste the file's text where it lands.
  for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, onDrag, { capture: true });
}
