// Lays a workspace out before its memory exists, so that the host can refuse or allocate it in one piece. Records go in
// a small header that the host has already allocated. Arrays follow it, and are only given addresses here.
// Where a size depends on an analysis of the data, the kernel opens a layout itself, and claims it in stages.
import { Doubles, Ints, Records } from "./arrays";
import { allocate } from "./host";

const HEADER_BYTES: usize = 2048;

let nextRecord: usize = 0;
let arraysStart: usize = 0;
/** A double, since a size that is refused may pass 2³². */
let arrayBytes: f64 = 0;
let claimedBytes: f64 = 0;

export function headerBytes(): usize {
  return HEADER_BYTES;
}

/** The bytes that the last layout needs after its header. */
export function workspaceBytes(): f64 {
  return arrayBytes;
}

export function beginLayout(header: usize): void {
  nextRecord = header;
  arraysStart = header + HEADER_BYTES;
  arrayBytes = claimedBytes = 0;
}

export function openLayout(): void {
  beginLayout(allocate(HEADER_BYTES as f64));
}

/** Allocates what has been laid out since the last claim. Nothing else may have been allocated since `openLayout`. */
export function claimLayout(): void {
  if (arrayBytes > claimedBytes) allocate(arrayBytes - claimedBytes);
  claimedBytes = max(claimedBytes, arrayBytes);
}

/** Gives up the arrays laid out since `workspaceBytes` returned `bytes`, so that later ones take their place. */
export function rewindLayout(bytes: f64): void {
  arrayBytes = bytes;
}

export function newRecord<T>(): T {
  const record = nextRecord;
  nextRecord += (offsetof<T>() + 7) & ~7;
  return changetype<T>(record);
}

function reserve(bytes: f64): usize {
  const start = arraysStart + (min(arrayBytes, u32.MAX_VALUE as f64) as usize);
  arrayBytes += 16 * ceil(bytes / 16);
  return start;
}

export function newDoubles(rows: i32, columns: i32 = 1): Doubles {
  return changetype<Doubles>(reserve(8 * (rows as f64) * (columns as f64)));
}

export function newInts(count: i32): Ints {
  return changetype<Ints>(reserve(4 * (count as f64)));
}

export function newBytes(count: i32, bytesEach: i32): usize {
  return reserve((bytesEach as f64) * (count as f64));
}

export function newRecords<T>(count: i32): Records<T> {
  return changetype<Records<T>>(newBytes(count, offsetof<T>() as i32));
}
