import { attempt } from "./trials.js";

addEventListener("message", async ({ data }) => postMessage(await attempt(data)));
