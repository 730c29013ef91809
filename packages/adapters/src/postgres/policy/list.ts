import { ResourceRef, SubjectRef } from 'iam-contracts';
import { exactOptional } from 'valibot';
import { readableFirst, readRow } from '../../internal/damaged.js';
import { aBoolean, aSubject, readOptions } from '../../internal/options.js';
import { millisecondsOf } from '../database.js';
import { resourceOf, SEARCH_KEYS, TENANT_KEYS, tenantOf } from './arguments.js';
import type { ListedRule, PolicySearch, PostgresPolicy } from './policy.js';
import type { PolicySetup } from './setup.js';
import {
  DIRECTORY_IN_FORCE,
  IN_FORCE,
  isDirectoryRoleOf,
  isOf,
  RESOURCE,
  holderValues,
  rulesOfHolder,
  TENANT,
} from './table.js';

interface Row extends Pick<ListedRule, 'type' | 'key' | 'applicationKey' | 'source'> {
  readonly subject: string;
  readonly resource?: string;
  readonly expiresAt?: number;
  readonly addedAt: number;
  readonly addedBy?: string;
  readonly removedAt?: number;
  readonly removedBy?: string;
  /** The row's position in the order of the pages. */
  readonly position?: readonly [resource: string, id: string];
}

const PAGE = 2000;
const rowOf = (fields: string): string => `json_strip_nulls(json_build_object(${fields}))::text AS json`;
const RULE =
  rowOf(`'subject', subject, 'type', type, 'key', key, 'resource', resource, 'applicationKey', application_key,
  'expiresAt', ${millisecondsOf('expires_at')}, 'addedAt', ${millisecondsOf('added_at')}, 'addedBy', added_by,
  'removedAt', ${millisecondsOf('removed_at')}, 'removedBy', removed_by, 'source', 'policy', 'position', ARRAY[${RESOURCE}, id::text]`);
const GRANT = rowOf(`'subject', subject_type || ':' || subject_id, 'type', 'role', 'key', privilege_key,
  'addedAt', ${millisecondsOf('valid_from')}, 'removedAt', ${millisecondsOf('revoked_at')}, 'source', 'directory'`);

const KEYS = { ...TENANT_KEYS, ...SEARCH_KEYS, history: exactOptional(aBoolean) };

export async function* list(setup: PolicySetup, search: PolicySearch): AsyncIterable<ListedRule> {
  yield* readableFirst(pages(setup, readOptions(search, KEYS)), (row) =>
    readRow(`rule ${row.position?.[1] ?? 'of the directory'}`, () => ruleOf(row)),
  );
}

async function* pages({ database, rules, grants }: PolicySetup, search: PolicySearch): AsyncIterable<Row[]> {
  const [tenant, resource] = [tenantOf(search, 'global'), resourceOf(search.resource)];
  const { type = null, key = null, history = false } = search;
  const subject = search.subject?.toString() ?? null;

  // Each page starts after the last, so a caller may remove what it has read.
  const sql = `SELECT ${RULE} FROM ${rules} WHERE ${TENANT} = $2 AND ($3::text IS NULL OR ${isOf('$3')})
    AND ($4::text IS NULL OR type = $4) AND ($5::text IS NULL OR key = $5)
    AND ($6::text IS NULL OR ${RESOURCE} = left($6, 256) AND resource = $6) ${history ? '' : `AND ${IN_FORCE}`}
    AND (${RESOURCE}, id) > ($7, $8) ORDER BY ${RESOURCE}, id LIMIT ${PAGE}`;
  for (let after: Row['position'] = ['', '0']; after !== undefined;) {
    const page: Row[] = await database.ask(sql, tenant ?? '', subject, type, key, resource, ...after);
    after = page[PAGE - 1]?.position;
    yield page;
  }

  if (grants === null || tenant === null || resource !== null || (type ?? 'role') !== 'role') return;
  yield await database.ask(
    `SELECT ${GRANT} FROM ${grants} WHERE organization_id = $2 AND privilege_type = 'role'
     AND ($3::text IS NULL OR ${isDirectoryRoleOf('$3')}) AND ($4::text IS NULL OR privilege_key = $4)
     ${history ? '' : `AND ${DIRECTORY_IN_FORCE}`} ORDER BY valid_from`,
    tenant,
    subject,
    key,
  );
}

function ruleOf({
  subject,
  resource,
  expiresAt,
  addedAt,
  addedBy,
  removedAt,
  removedBy,
  position,
  ...rest
}: Row): ListedRule {
  return Object.freeze({
    subject: SubjectRef.parse(subject),
    ...rest,
    ...(resource !== undefined && { resource: ResourceRef.parse(resource) }),
    ...(expiresAt !== undefined && { expiresAt: new Date(expiresAt) }),
    addedAt: new Date(addedAt),
    addedBy: addedBy === undefined ? null : SubjectRef.parse(addedBy),
    removedAt: removedAt === undefined ? null : new Date(removedAt),
    removedBy: removedBy === undefined ? null : SubjectRef.parse(removedBy),
  });
}

export async function rolesOf(
  setup: PolicySetup,
  holder: Parameters<PostgresPolicy['rolesOf']>[0],
): Promise<string[]> {
  const { subject, ...given } = readOptions(holder, { ...TENANT_KEYS, subject: aSubject });
  const roles = await setup.database.ask<string>(
    `SELECT DISTINCT to_json(key)::text AS json FROM (${rulesOfHolder(setup)}) AS rule
     WHERE type = 'role' AND resource IS NULL AND application_key IS NULL`,
    ...holderValues(String(subject), tenantOf(given, 'global') ?? ''),
  );
  return roles.filter((role) => setup.catalog.roles.has(role)).sort();
}
