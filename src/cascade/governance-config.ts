import { FeatureKey, SubjectRef, type ReadonlyJsonObject } from '../contracts/index.js';
import { isParsed, markParsed } from '../internal/documents/config.js';
import {
  fieldsOf,
  oneOf,
  orNull,
  readDocument,
  type DocumentReader,
  type Rule,
} from '../internal/documents/document.js';
import { quote } from '../internal/errors/describe.js';
import { refuse, under, type Path } from '../internal/errors/refuse.js';
import { closest } from '../internal/errors/suggest.js';
import { refuseUndefined } from '../internal/values/fields.js';
import { own } from '../internal/values/own.js';
import { readMap, type Fields } from '../internal/values/read-container.js';
import { readName, readString } from '../internal/values/read-text.js';
import { trimmed } from './untidy-keys.js';

/**
 * A validated, deeply frozen governance config. Only {@link parseGovernanceConfig} creates one, and it also
 * reads the config's JSON back.
 *
 * @sealed
 */
export interface GovernanceConfig {
  /** Stops an object that was never validated from compiling as a config. */
  readonly [Symbol.toStringTag]: 'GovernanceConfig';
  /** The settings by feature, with switches as lower-case words and `null` for "inherit". */
  readonly features: ReadonlyJsonObject;
}

type Setting = string | null;

export interface Override {
  readonly enabled?: Setting;
  readonly mode?: Setting;
}

/** The settings of the platform, or of one organization. */
export interface Layer {
  readonly default?: Setting;
  readonly mode?: Setting;
  readonly apps?: Readonly<Record<string, Override | null>> | null;
  readonly roles?: Readonly<Record<string, Override | null>> | null;
  readonly users?: Readonly<Record<string, Override | null>> | null;
}

export interface Feature extends Layer {
  readonly permission?: string | null;
  readonly organizations?: Readonly<Record<string, Layer | null>> | null;
}

const WORDS = ['on', 'off', 'detect', 'enforce'];
const ANY_WORD = new RegExp(`^(${WORDS.join('|')})$`, 'i');
const readWord = oneOf([...WORDS, 'inherit']);
const readSodMode = oneOf(['off', 'detect', 'enforce']);
const FEATURES = fieldsOf(
  Object.fromEntries(Object.values(FeatureKey).map((key) => [key, featureRule(key)])),
);

/**
 * Returns a validated governance config, read from an object, a JSON string or bytes. It reads the `features`
 * section of Laravel IAM's config, and ignores the other top-level sections.
 *
 * @throws A `ContractError` for an unknown key or an `undefined` or unknown value inside `features`, and for a feature
 * that stands outside it.
 *
 * @example
 * ```ts
 * parseGovernanceConfig({ features: { sod: { default: 'detect', apps: { shop: { mode: 'enforce' } } } } });
 * ```
 */
export function parseGovernanceConfig(input: unknown): GovernanceConfig {
  if (isParsed(input, 'GovernanceConfig')) return input as GovernanceConfig;
  return readDocument(input, (value, reader) => {
    const sections = readMap(value, reader.path);
    // With no features, every control would be off, and no permission would be asked for.
    if (own(sections, 'features') === undefined) refuseMisplaced(sections);
    const features = reader.at('features', own(sections, 'features') ?? {}, (map) =>
      reader.record(map, FEATURES),
    );
    return markParsed({ features }, 'GovernanceConfig') as GovernanceConfig;
  });
}

function refuseMisplaced(sections: Fields): void {
  for (const key of Object.keys(sections)) {
    if (key === 'features' && sections.features === undefined) refuseUndefined(key);
    if (FEATURES.has(key.toLowerCase()))
      refuse(key, 'the key features, with every feature inside it', quote(key));
    if (key !== 'features' && closest(key, ['features']) !== undefined)
      refuse(key, 'the key features', quote(key));
  }
}

/** One feature's settings. A config that skipped the parser is parsed here. */
export function featureOf(config: GovernanceConfig, key: FeatureKey): Feature | undefined {
  return own(parseGovernanceConfig(config).features, key) as Feature | undefined;
}

function featureRule(feature: FeatureKey): Rule {
  const mode: Rule = (value, reader) => readMode(value, reader, feature);
  const override = section({ enabled: readSwitch, mode });
  const layer = {
    default: readSwitch,
    mode,
    apps: mapOf(override),
    roles: mapOf(override),
    users: mapOf(override, checkSubject),
  };
  return section({
    ...layer,
    // An empty permission, as an unset variable gives, is refused: it would open the gate to everyone.
    permission: orNull((value, { path }) => readName(value, path)),
    organizations: mapOf(section(layer)),
  });
}

function section(rules: Readonly<Record<string, Rule>>): Rule {
  const fields = fieldsOf(rules);
  return orNull((value, reader) => reader.record(value, fields));
}

function mapOf(rule: Rule, checkKey: (key: string, path: Path) => unknown = readName): Rule {
  return orNull((map, reader) =>
    reader.map(map, (value) => {
      checkKey(reader.key, reader.path);
      return rule(value, reader);
    }),
  );
}

function checkSubject(key: string, path: Path): SubjectRef {
  return under(path, () => SubjectRef.parse(key), key);
}

function readSwitch(value: unknown, reader: DocumentReader): Setting {
  if (typeof value === 'boolean') return value ? 'on' : 'off';
  return isInherited(value) ? null : readWord(lowerIfWord(value), reader);
}

function readMode(value: unknown, reader: DocumentReader, feature: FeatureKey): Setting {
  if (isInherited(value)) return null;
  const mode = lowerIfWord(value);
  return feature === FeatureKey.SoD ? readSodMode(mode, reader) : readString(mode, reader.path);
}

function isInherited(value: unknown): boolean {
  return value === null || (typeof value === 'string' && /^(inherit)?$/i.test(value));
}

function lowerIfWord(value: unknown): unknown {
  return typeof value === 'string' && ANY_WORD.test(value) ? value.toLowerCase() : value;
}

/** Returns the `mode` of some settings as it was meant, or `undefined` if it is not set. */
export function modeOf(settings: Pick<Override, 'mode'> | undefined): string | undefined {
  const mode = own(settings, 'mode');
  if (mode === undefined || WORDS.includes(mode)) return mode;
  return isInherited(trimmed(mode)) ? undefined : (lowerIfWord(trimmed(mode)) as string);
}
