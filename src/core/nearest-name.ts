/** Levenshtein's distance. */
function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = row;
  }
  return previous[b.length];
}

/** No name that people type is longer, and the distance takes quadratic time. */
const LONGEST_NAME = 64;

/** The candidate that `name` most likely misspells or abbreviates, if any is close. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.slice(0, LONGEST_NAME).toLowerCase().replace(/[_-]/g, "");
  let nearest: string | undefined;
  let least = Math.max(1, typed.length / 3) + 0.5;
  for (const candidate of candidates) {
    const known = candidate.slice(0, LONGEST_NAME).toLowerCase();
    const isPart = Math.min(typed.length, known.length) >= 3 && (known.startsWith(typed) || typed.startsWith(known));
    const distance = Math.min(editDistance(typed, known), isPart ? 1.25 : Infinity);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest;
}
