// Runs the trial that the address names, and writes what came of it in the page.
// The page starts it itself, since code that a test injects is exempt from the content security policy.
import { attempt } from "./trials.js";

function inWorker(name) {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  worker.postMessage(name);
  return new Promise((resolve) => {
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = ({ message }) => resolve({ message: `The worker failed: ${message}` });
  });
}

const query = new URLSearchParams(location.search);
(query.get("in") === "worker" ? inWorker : attempt)(query.get("trial")).then((outcome) => {
  document.body.appendChild(document.createElement("output")).textContent = JSON.stringify(outcome);
});
