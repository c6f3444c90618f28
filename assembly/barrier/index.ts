export { layOutBarrier, loadBarrier } from "./barrier";
export { centre } from "./centre";
export { eliminate } from "./eliminate";
