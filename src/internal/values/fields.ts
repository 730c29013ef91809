import { quote } from '../errors/describe.js';
import { asContractError, refuse, relocated, ROOT } from '../errors/refuse.js';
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

/** Reads an options object. An unknown key is an error, so that a typo cannot become a default. */
export function readOptions(input: unknown, names: readonly string[]): Fields {
  try {
    return ownFields(readObject(input, ROOT), names, (key) => {
      if (!names.includes(key)) refuse(key, `one of the keys ${names.join(', ')}`, quote(key));
    });
  } catch (error) {
    throw asContractError(error);
  }
}

/**
 * Reads a wire form. `build` hands its fields to the constructor, whose issues are then put under the wire's
 * keys. Unknown keys are ignored, but not an option's own name: skipping `requiresStepUp` would grant access.
 */
export function fromWire<T>(json: unknown, keys: Keys, build: (wire: Fields) => T): T {
  let wire: Fields | undefined;
  try {
    wire = ownFields(readMap(json, ROOT), keys.wire, (key) => {
      if (wireKey(key, keys) !== key) refuse(key, `the key ${wireKey(key, keys)}`, quote(key));
    });
    return build(wire);
  } catch (error) {
    throw relocated(error, (path) =>
      path.map((key, depth) => (wire && depth === 0 ? wireKey(key, keys) : key)),
    );
  }
}

/** The fields of a wire form, under the names of the options. */
export function asOptions(wire: Fields, keys: Keys): object {
  return Object.fromEntries(keys.options.map((key) => [key, wire[wireKey(key, keys)]]));
}

function wireKey<Key>(key: Key, keys: Keys): Key | string {
  return keys.wire[keys.options.indexOf(key as string)] ?? key;
}

/** Checks each key but those that come in the `usual` order. What a polluted prototype adds is left out. */
function ownFields(fields: Fields, usual: readonly string[], check: (key: string) => void): Fields {
  let next = 0;
  for (const key in fields) {
    if (!Object.prototype.hasOwnProperty.call(fields, key)) {
      return ownFields(Object.assign(Object.create(null) as Fields, fields), usual, check);
    }
    if (key === usual[next]) next++;
    else check(key);
  }
  return fields;
}
