import { isList } from "../../core/input";
import { nearestName } from "../../core/nearest-name";
import { isListData, isMaskData } from "../data";
import { type Declared, declareParameter } from "../declared";
import type { Expression } from "../expression";
import { transpose } from "../graph/rearrange";
import { adviceOnName, isSlip } from "./advice";
import { Assembly } from "./assembly";
import { Mask } from "./conditions";
import { type Builtin, builtins } from "./functions";
import type { ParsedText } from "./parse-statements";
import type { Source } from "./source";
import { flatten, type Name, namesDefinedBy } from "./syntax";

/** A matrix, which may still be in parts. */
export type Matrix = Expression | Assembly;
/** What a name of the model stands for. */
export type Value = Matrix | Matrix[];

export const whole = (matrix: Matrix): Expression => (matrix instanceof Assembly ? matrix.whole : matrix);

const lettersOf = (name: string): string => name.replaceAll("_", "").toLowerCase();

export interface GivenData {
  readonly entries: Record<string, unknown>;
  /** A flat list that is to be read as a row. */
  readonly asRow?: string;
}

/** What each name means: the model's own names first, then the data's, then the built-in ones. */
export class Scope {
  readonly variables = new Map<string, Declared>();
  /** The entries of the data that the model has named. */
  readonly parameters = new Map<string, Declared>();
  private readonly values = new Map<string, Value>();
  /** Where each name is first declared or defined, even further down. */
  private readonly places = new Map<string, Name>();
  /** Names whose meaning is withheld, built-in or not. */
  private unknown: ReadonlySet<string> = new Set();

  constructor(
    private readonly source: Source,
    private readonly text: ParsedText,
    private readonly data: GivenData,
  ) {
    for (const name of flatten(text.statements).flatMap(namesDefinedBy).reverse()) this.places.set(name.name, name);
  }

  /** Gives `name` the variable that `make` makes, unless the name is taken. */
  declare(name: Name, make: () => Expression | Expression[]): void {
    this.checkFree(name, true);
    const variable = make();
    this.variables.set(name.name, variable);
    this.values.set(name.name, variable);
  }

  /** Gives `name` what `update` makes of its present value, unless it is a variable or data. */
  define(name: Name, update: (present: Value | undefined) => Value): void {
    this.checkFree(name, false);
    this.values.set(name.name, update(this.values.get(name.name)));
  }

  /** Runs `action` as if these names had no meaning, and then gives them back the one that they had. */
  without<T>(names: ReadonlySet<string>, action: () => T): T {
    const kept = Array.from(names, (name) => [name, this.values.get(name)] as const);
    for (const [name] of kept) this.values.delete(name);
    this.unknown = names;
    try {
      return action();
    } finally {
      this.unknown = new Set();
      for (const [name, value] of kept) value ? this.values.set(name, value) : this.values.delete(name);
    }
  }

  /** Whether the model or its data has this name. */
  has(name: string): boolean {
    return this.values.has(name) || Object.hasOwn(this.data.entries, name);
  }

  resolve(at: Name): Value | Builtin {
    const { name } = at;
    const known = this.values.get(name);
    if (known) return known;
    if (this.has(name)) return this.source.at(at, () => this.readEntry(name));
    const builtin = builtins().get(name);
    if (builtin && !this.unknown.has(name)) return builtin;
    throw this.source.error(at, `"${this.source.quote(at)}" ${this.whyUnknown(at)}`, "unknown-name");
  }

  /** A list of numbers, or of flat lists, is a list of matrices only where the text gives it braces. */
  private readEntry(name: string): Value {
    const data = this.data.entries[name];
    const place = `data.${name}`;
    const read = (item: unknown, at: string): Expression => {
      const parameter = declareParameter(item, at);
      return isMaskData(item) ? new Mask(parameter.parts, parameter.kind) : parameter;
    };
    const isMany = isListData(data) || (this.text.lists.has(name) && isList(data));
    const parameter = isMany
      ? Array.from(data as ArrayLike<unknown>, (item, k) => read(item, `${place}[${k}]`))
      : read(data, place);
    const value = name === this.data.asRow ? (parameter as Expression).map(transpose) : parameter;
    this.parameters.set(name, parameter);
    this.values.set(name, value);
    return value;
  }

  private checkFree(at: Name, isDeclaration: boolean): void {
    const objection = this.objectionTo(at, isDeclaration);
    if (objection) throw this.source.error(at, `"${this.source.quote(at)}" ${objection}`, "invalid-input");
  }

  private objectionTo(at: Name, isDeclaration: boolean): string | undefined {
    const { name } = at;
    if (name === "end") return "stands for the last index, and cannot be a name.";
    if (Object.hasOwn(this.data.entries, name))
      return "is also in the data, which cannot be defined again. Use another name.";
    if (!(isDeclaration ? this.values : this.variables).has(name)) return undefined;
    const first = this.places.get(name) ?? at;
    const { line } = this.source.locate(first);
    const shown = this.source.quote(at);
    if (first === at) return `is declared in each pass. Declare a list above the loop: variable ${shown}{n}(...).`;
    if (!this.variables.has(name)) return `is already defined, on line ${line}. A variable needs a name of its own.`;
    return `is already declared, on line ${line}. To fix it, write ${shown} == ...; to start it, start ${shown} = ...`;
  }

  private whyUnknown(at: Name): string {
    const { name } = at;
    const place = this.places.get(name);
    if (place) return `is used before it is defined, on line ${this.source.locate(place).line}.`;
    if (name === "end") return "has a meaning only inside an index, as in x(end).";
    const own = [...this.values.keys(), ...Object.keys(this.data.entries)];
    const sameLetters = (known: string): boolean => lettersOf(known) === lettersOf(name);
    // I is the identity to its writer, whatever i is.
    const ownSpelling = name === "I" ? undefined : own.find(sameLetters);
    const advice = ownSpelling ? undefined : adviceOnName(name);
    const functions = [...builtins().keys()];
    const guess = (): string | undefined =>
      functions.find(sameLetters) ?? nearestName(name, own) ?? functions.find((known) => isSlip(name, known));
    // Any single letter is one step from any other, which says nothing.
    const nearest = ownSpelling ?? (name.length > 1 && guess());
    const fallback = nearest ? `Did you mean "${nearest}"?` : "Declare it, define it, or give it in the data.";
    return `is not defined. ${advice ?? fallback}`;
  }
}
