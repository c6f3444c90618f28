export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** A result's message names the library's options, which here are flags, and its callbacks, which here are Ctrl-C. */
export const inCommandTerms = (message: string): string =>
  message.replace(/\bon(Iteration|Progress)\b/, "Ctrl-C").replace(/\b(maxIterations|timeLimit|warmStart)\b/g, flagOf);
