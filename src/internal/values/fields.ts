import { quote } from '../errors/describe.js';
import { asContractError, refuse, relocated, ROOT, type Place } from '../errors/refuse.js';
import { readMap, readObject, type Fields } from './read-container.js';

/** The keys of a value: each option, and at the same index its key on the wire. */
export interface Keys {
  readonly options: readonly string[];
  readonly wire: readonly string[];
}

/** Takes `{ option: 'wire_key' }`, best in the order of the wire. */
export function keysOf(...names: Readonly<Record<string, string>>[]): Keys {
  return { options: names.flatMap(Object.keys), wire: names.flatMap(Object.values<string>) };
}

/** Options that this package wrote itself, so that their keys need no second look. */
class Vetted {
  declare readonly fields: Fields;

  constructor(fields: Fields) {
    this.fields = fields;
  }
}

/** Hands the fields of a wire form to a constructor, which checks each of them. */
export function asOptions<Options>(fields: Record<keyof Options, unknown>): Options {
  return new Vetted(fields) as Options;
}

/**
 * Reads an options object. An unknown key is an error, so that a typo cannot become a default. So is `undefined` under
 * one of the `limiting` keys, whose default may allow more than the value that the caller meant to pass.
 */
export function readOptions(input: unknown, names: readonly string[], limiting?: readonly string[]): Fields {
  try {
    if (input instanceof Vetted) return input.fields;
    const fields = ownFields(readObject(input, ROOT), names, names, checkOption);
    if (limiting !== undefined)
      for (const key in fields) if (fields[key] === undefined && limiting.includes(key)) refuseUndefined(key);
    return fields;
  } catch (error) {
    throw asContractError(error);
  }
}

export function refuseUndefined(place: Place): never {
  return refuse(place, 'a value, or no such key if you mean the default', 'undefined');
}

/**
 * Reads a wire form. `build` hands its fields to the constructor, whose issues are then put under the wire's
 * keys. Unknown keys are ignored, but not an option's own name: skipping `requiresStepUp` would grant access.
 */
export function fromWire<T>(json: unknown, keys: Keys, build: (wire: Fields) => T): T {
  let wire: Fields | undefined;
  try {
    wire = ownFields(readMap(json, ROOT), keys.wire, keys, checkWireKey);
    return build(wire);
  } catch (error) {
    throw relocated(error, (path) =>
      path.map((key, depth) => (wire && depth === 0 ? wireKey(key, keys) : key)),
    );
  }
}

function wireKey<Key>(key: Key, keys: Keys): Key | string {
  return keys.wire[keys.options.indexOf(key as string)] ?? key;
}

function checkOption(key: string, names: readonly string[]): void {
  if (!names.includes(key)) refuse(key, `one of the keys ${names.join(', ')}`, quote(key));
}

function checkWireKey(key: string, keys: Keys): void {
  if (wireKey(key, keys) !== key) refuse(key, `the key ${wireKey(key, keys)}`, quote(key));
}

/** Checks each key but those that come in the `usual` order. What a polluted prototype adds is left out. */
function ownFields<Known>(
  fields: Fields,
  usual: readonly string[],
  known: Known,
  check: (key: string, known: Known) => void,
): Fields {
  let next = 0;
  for (const key in fields) {
    if (!Object.prototype.hasOwnProperty.call(fields, key)) {
      return ownFields(Object.assign(Object.create(null) as Fields, fields), usual, known, check);
    }
    if (key === usual[next]) next++;
    else check(key, known);
  }
  return fields;
}
