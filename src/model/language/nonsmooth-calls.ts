import { NlsdpError } from "../../core/errors";
import { isNonsmooth } from "../atoms";
import { checkCurvature } from "../convex/refusal";
import type { Expression } from "../expression";
import { partsOf } from "../functions/complex";
import { inOrder, type Node } from "../graph/node";
import type { Model } from "../model";
import type { Source, Span } from "./source";

/** Where a text calls functions that are not smooth, in case one is refused. */
export class NonsmoothCalls {
  private readonly byLine = new Map<number, Set<Span>>();

  constructor(private readonly source: Source) {}

  /** Gives its line to each such node that a call has made of `args`. */
  note(result: Expression, args: readonly Expression[], at: Span): void {
    if (result.node.degree < 2) return;
    // A function may reach past its argument, as max(eig(X)) does.
    const given = new Set<Node>();
    for (const { parts } of args)
      for (const part of partsOf(parts)) given.add(part).add(part.args[0]).add(part.args[1]);
    const isOld = (node: Node): boolean => given.has(node) || node.line !== undefined || node.degree < 2;
    const { line } = this.source.locate(at);
    for (const node of inOrder([result.node], isOld)) {
      if (!isNonsmooth(node) || node.line !== undefined) continue;
      node.line = line;
      this.byLine.set(line, (this.byLine.get(line) ?? new Set<Span>()).add(at));
    }
  }

  /** The rules of curvature know only a line. This points at the call, if the line has just one. */
  check(model: Model): void {
    try {
      if (this.byLine.size > 0) checkCurvature(model);
    } catch (error) {
      if (!(error instanceof NlsdpError) || !error.location) throw error;
      const { line } = error.location;
      const calls = [...(this.byLine.get(line) ?? [])];
      throw this.source.error(calls.length === 1 ? calls[0] : this.source.spanOf(line), error.message, error.code);
    }
  }
}
