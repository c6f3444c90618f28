import { NlsdpError } from "../core/errors";
import { describe } from "../core/input";
import { toList } from "../core/vectors";

/**
 * A copy of plain data, for postMessage, which takes a list of numbers entry by entry and a typed array all at once.
 * In `outline`, a list of numbers is [its length], with its entries next in `numbers`; any other list is [null, items].
 */
export interface Packed {
  outline: unknown;
  numbers: Float64Array;
}

/** Far deeper than any job or result, and the end of one that contains itself. */
export const DEEPEST = 32;

function isNumbers(list: ArrayLike<unknown>): list is ArrayLike<number> {
  for (let i = 0; i < list.length; i++) if (typeof list[i] !== "number") return false;
  return true;
}

function mapFields(record: object, change: (field: unknown, name: string) => unknown): object {
  // Spreading keeps a field named __proto__ an ordinary one.
  const copy: Record<string, unknown> = { ...record };
  for (const name of Object.keys(copy)) copy[name] = change(copy[name], name);
  return copy;
}

class Packer {
  readonly lists: ArrayLike<number>[] = [];
  length = 0;
  private readonly path: (string | number)[] = [];

  outline(value: unknown): unknown {
    if (typeof value === "function" || typeof value === "symbol" || value instanceof Promise) {
      throw this.refusal(`is ${describe(value)}`);
    }
    if (typeof value !== "object" || value === null) return value;
    if (value instanceof Uint8Array) return new Uint8Array(value);
    if (Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value)) return this.list(value as unknown[]);
    const plain = "toJSON" in value && typeof value.toJSON === "function" ? value.toJSON() : undefined;
    if (plain !== undefined) return this.inside("toJSON()", plain);
    return mapFields(value, (field, name) => this.inside(name, field));
  }

  private list(list: ArrayLike<unknown>): unknown[] {
    if (!isNumbers(list)) return [null, Array.from(list, (item, i) => this.inside(i, item))];
    this.lists.push(list);
    this.length += list.length;
    return [list.length];
  }

  private inside(key: string | number, value: unknown): unknown {
    if (this.path.push(key) > DEEPEST) throw this.refusal("contains itself, or is nested too deeply", 2);
    const outline = this.outline(value);
    this.path.pop();
    return outline;
  }

  private refusal(cause: string, steps = DEEPEST): NlsdpError {
    const place = this.path.slice(0, steps).map((key) => (typeof key === "number" ? `[${key}]` : `.${key}`));
    return new NlsdpError("invalid-input", `A job must be plain data, but job${place.join("")} ${cause}.`);
  }
}

/** Typed arrays other than bytes become lists, and a `Model` becomes what its `toJSON` gives. */
export function pack(value: unknown): Packed {
  const packer = new Packer();
  const outline = packer.outline(value);
  const numbers = new Float64Array(packer.length);
  let end = 0;
  for (const list of packer.lists) for (let i = 0; i < list.length; i++) numbers[end++] = list[i];
  return { outline, numbers };
}

export function unpack({ outline, numbers }: Packed): unknown {
  let end = 0;
  function fill(part: unknown): unknown {
    if (typeof part !== "object" || part === null || part instanceof Uint8Array) return part;
    if (!Array.isArray(part)) return mapFields(part, fill);
    const [length, items] = part;
    if (length === null) return items.map(fill);
    end += length;
    return toList(numbers, end - length, length);
  }
  return fill(outline);
}
