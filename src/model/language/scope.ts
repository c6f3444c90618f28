import { nearestName } from "../../core/nearest-name";
import { readParameter } from "../builders";
import type { Expression } from "../expression";
import { adviceOnName } from "./advice";
import { type Builtin, builtins } from "./functions";
import type { Source } from "./source";
import type { Name, Statement } from "./syntax";

/** What each name means: the model's own names first, then the data's, then the built-in ones. */
export class Scope {
  /** The entries of the data that the model has named. */
  readonly parameters = new Map<string, Expression>();
  private readonly own = new Map<string, Expression>();
  /** Where each name is first declared or defined, even further down. */
  private readonly places = new Map<string, Name>();
  private readonly builtins = builtins();

  constructor(
    private readonly source: Source,
    statements: readonly Statement[],
    private readonly data: Record<string, unknown>,
  ) {
    for (const statement of [...statements].reverse()) {
      const { kind } = statement;
      if (kind === "variable" || kind === "definition") this.places.set(statement.name.name, statement.name);
    }
  }

  /** Gives `name` the value that `evaluate` makes, unless the name is taken. */
  define(name: Name, evaluate: () => Expression): Expression {
    const objection = this.objectionTo(name);
    if (objection) throw this.source.error(name, `"${this.source.quote(name)}" ${objection}`, "invalid-input");
    const value = evaluate();
    this.own.set(name.name, value);
    return value;
  }

  /** Whether the model or its data has this name. */
  has(name: string): boolean {
    return this.own.has(name) || Object.hasOwn(this.data, name);
  }

  hidesBuiltin(name: string): boolean {
    return this.has(name) && this.builtins.has(name);
  }

  resolve(at: Name): Expression | Builtin {
    const { name } = at;
    const known = this.own.get(name) ?? this.parameters.get(name);
    if (known) return known;
    if (this.has(name)) {
      const parameter = this.source.at(at, () => readParameter(this.data[name], `data.${name}`));
      this.parameters.set(name, parameter);
      return parameter;
    }
    const builtin = this.builtins.get(name);
    if (builtin) return builtin;
    throw this.source.error(at, `"${this.source.quote(at)}" ${this.whyUnknown(at)}`, "unknown-name");
  }

  private objectionTo(at: Name): string | undefined {
    const { name } = at;
    if (name === "end") return "stands for the last index, and cannot be a name.";
    if (Object.hasOwn(this.data, name)) return "is also in the data. Remove one of the two.";
    const earlier = this.own.get(name);
    if (!earlier) return undefined;
    const { line } = this.source.locate(this.places.get(name) ?? at);
    if (earlier.node.op !== "variable") return `is already defined, on line ${line}. A name has one meaning.`;
    const shown = this.source.quote(at);
    return `is already declared, on line ${line}. To fix it, write ${shown} == ...; to start it, start ${shown} = ...`;
  }

  private whyUnknown(at: Name): string {
    const { name } = at;
    const later = this.places.get(name);
    if (later) return `is used before it is defined, on line ${this.source.locate(later).line}.`;
    if (name === "end") return "has a meaning only inside an index, as in x(end).";
    const names = [...this.own.keys(), ...Object.keys(this.data)];
    const otherCase = names.find((known) => known.toLowerCase() === name.toLowerCase());
    const advice = otherCase ? undefined : adviceOnName(name);
    // Any single letter is one step from any other, which says nothing.
    const nearest = otherCase ?? (name.length > 1 && nearestName(name, [...names, ...this.builtins.keys()]));
    const fallback = nearest ? `Did you mean "${nearest}"?` : "Declare it, define it, or give it in the data.";
    return `is not defined. ${advice ?? fallback}`;
  }
}
