// A request's four parts, each read by itself, so that a batch reads a default once.
import { DecisionQuery, SubjectRef, type ReadonlyJsonObject } from '../contracts/index.js';
import { quote } from '../internal/errors/describe.js';
import { refuse, relocated, ROOT, under, type Path } from '../internal/errors/refuse.js';
import type { Fields } from '../internal/values/read-container.js';
import { readJsonObject } from '../internal/values/read-json-object.js';
import { readId } from '../internal/values/read-text.js';
import { readOptionalMap, resourceFromEntity } from './entity.js';

/** What one part adds to a query: some of its wire keys, and free JSON. */
export interface Part {
  readonly wire: Fields;
  readonly facts: ReadonlyJsonObject;
}

export type PartName = keyof typeof READERS;

/** Which of a query's wire keys travel under `properties.iam` of each part. */
const OURS = {
  subject: ['current_aal'],
  action: ['explain', 'min_policy_version'],
  resource: ['organization', 'application', 'relation'],
} as const;

const READERS = {
  subject: (value: unknown): Part =>
    withProperties({ subject: SubjectRef.fromJSON(value).toJSON() }, value, OURS.subject),
  action: (value: unknown): Part =>
    withProperties({ permission: readOptionalMap(value, ROOT).name }, value, OURS.action),
  resource: (value: unknown): Part => {
    const part = withProperties({ resource: resourceFromEntity(value)?.toString() }, value, OURS.resource);
    // The wire form takes empty text as absent, for the PHP's sake. Here it is a tenant that got lost.
    for (const key of OURS.resource) if (part.wire[key] === '') readId('', ['properties', 'iam', key]);
    return part;
  },
  context: (value: unknown): Part => ({ wire: {}, facts: readJsonObject(value ?? {}, ROOT) }),
};

export function readPart(message: Fields, name: PartName): Part {
  return under(name, READERS[name], message[name]);
}

/** An unknown key under `iam` is an error: skipping a mistyped `organization` would drop the tenant. */
function withProperties(wire: Fields, entity: unknown, keys: readonly string[]): Part {
  const { iam, ...theirs } = readOptionalMap(readOptionalMap(entity, ROOT).properties, ['properties']);
  const ours = readOptionalMap(iam, ['properties', 'iam']);
  const unknown = Object.keys(ours).find((key) => !keys.includes(key));
  if (unknown !== undefined)
    refuse(['properties', 'iam', unknown], `one of the keys ${keys.join(', ')}`, quote(unknown));
  return { wire: { ...wire, ...ours }, facts: readJsonObject(theirs, 'properties') };
}

export function queryOf(partOf: (name: PartName) => Part): DecisionQuery {
  const [subject, action, resource, context] = [
    partOf('subject'),
    partOf('action'),
    partOf('resource'),
    partOf('context'),
  ];
  try {
    return DecisionQuery.fromJSON({
      ...subject.wire,
      ...action.wire,
      ...resource.wire,
      context: context.facts,
      properties: { subject: subject.facts, action: action.facts, resource: resource.facts },
    });
  } catch (error) {
    throw relocated(error, inRequest);
  }
}

function inRequest(path: Path): Path {
  if (path[0] === 'permission') return ['action', 'name'];
  const [part] = Object.entries<readonly unknown[]>(OURS).find(([, keys]) => keys.includes(path[0])) ?? [];
  return part === undefined ? path : [part, 'properties', 'iam', ...path];
}

/** The `properties` key of a part that is written, with ours under `iam`. It is left out when it would be empty. */
export function propertiesOf(
  theirs: ReadonlyJsonObject | undefined,
  iam: ReadonlyJsonObject | false,
): { properties?: ReadonlyJsonObject } {
  const properties = { ...theirs, ...(iam !== false && { iam }) };
  return Object.keys(properties).length > 0 ? { properties } : {};
}
