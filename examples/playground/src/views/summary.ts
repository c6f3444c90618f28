// The status, the figures and the variables' values.
import { byId, element } from "../dom";
import { formatNumber, formatSeconds, formatValues } from "../format";
import type { Answer, Failure, Step } from "../types";

function showVerdict(status: string, message: string): void {
  byId("summary").dataset.status = byId("status").textContent = status;
  byId("message").textContent = message;
}

function showFigures({ objective = "–", feasible = "–", iterations = "–", time = "–" }): void {
  const figures = { Objective: objective, Feasible: feasible, Iterations: iterations, Time: time };
  const items = Object.entries(figures).map(([name, value]) =>
    element("div", element("dt", name), element("dd", value)),
  );
  byId("figures").replaceChildren(...items);
}

function save(answer: Answer): void {
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([JSON.stringify(answer)], { type: "application/json" }));
  link.download = "result.json";
  link.click();
  URL.revokeObjectURL(link.href);
}

function showValues(answer?: Answer): void {
  byId("values").textContent = answer ? formatValues(answer.values) : "";
  const button = byId<HTMLButtonElement>("save");
  button.disabled = !answer;
  button.onclick = answer ? () => save(answer) : null;
}

export function showSolving(): void {
  showVerdict("solving", "Stop keeps the best feasible design so far.");
  showFigures({});
  showValues();
}

const figuresOf = (objective: number | null, iterations: number, seconds: number): Record<string, string> => ({
  objective: formatNumber(objective, 7),
  iterations: `${iterations}`,
  time: formatSeconds(seconds),
});

export const showProgress = (step: Step, seconds: number): void =>
  showFigures(figuresOf(step.objective, step.iteration, seconds));

export function showAnswer(answer: Answer, seconds: number): void {
  showVerdict(answer.status, answer.message);
  showFigures({ ...figuresOf(answer.objective, answer.iterations, seconds), feasible: answer.feasible ? "yes" : "no" });
  showValues(answer);
}

export const showStopped = (message: string): void => showVerdict("stopped", message);

export function showFailure({ message }: Failure): void {
  showVerdict("error", message);
  byId("figures").replaceChildren();
  showValues();
}
