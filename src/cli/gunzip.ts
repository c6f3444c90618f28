import { pipeline, type Readable } from "node:stream";
import { createGunzip } from "node:zlib";

/** An error of either stream destroys the last, whose reader is told. */
export const gunzip = (file: Readable): Readable => pipeline(file, createGunzip(), () => {});
