import { ResourceRef, SubjectRef } from '../contracts/index.js';
import { fieldsOf, oneOf, readDocument, type Rule } from '../internal/documents/document.js';
import { quote, show } from '../internal/errors/describe.js';
import { refuse, under } from '../internal/errors/refuse.js';
import { EMPTY_POLICY, type Policy } from '../internal/test-aids/policy.js';
import { readName } from '../internal/values/read-text.js';

const name: Rule = (value, { path }) => readName(value, path);
const subject: Rule = (value, { path }) =>
  under(path, (text) => String(SubjectRef.parse(text as string)), value);
const resource: Rule = (value, { path }) =>
  under(path, (text) => String(ResourceRef.parse(text as string)), value);
const anyResource: Rule = (value, reader) =>
  (typeof value === 'string' && value.includes(':') ? resource : name)(value, reader);
const number: Rule = (value, { path }) =>
  Number.isFinite(value) ? value : refuse(path, 'a number', show(value));
const PLACE = { organizationId: name, applicationKey: name, resource: anyResource };

const FIELDS = fieldsOf({
  grants: rows({ subject, permission: name }, PLACE),
  denies: rows({ subject, permission: name }, PLACE),
  conditionalDenies: rows({ subject, permission: name, attribute: name, above: number }, {}),
  roles: (map, reader) => reader.map(map, (list) => reader.list(list, name)),
  roleGrants: rows({ subject, role: name }, PLACE),
  relations: rows({ subject, relation: name, resource }, { organizationId: name }),
  requiredAal: (map, reader) => reader.map(map, oneOf(['aal2', 'aal3'])),
});

/** Checks and copies a policy. With a mistyped `organizationId`, a grant would apply everywhere. */
export function readPolicy(seed: Partial<Policy>): Policy {
  const policy: Policy = {
    ...EMPTY_POLICY,
    ...readDocument(seed, (value, reader) => reader.record(value, FIELDS)),
  };
  for (const [index, { role }] of policy.roleGrants.entries()) {
    if (!Object.hasOwn(policy.roles, role))
      refuse(['roleGrants', index, 'role'], 'a role that the policy defines in roles', quote(role));
  }
  return policy;
}

function rows(required: Readonly<Record<string, Rule>>, optional: Readonly<Record<string, Rule>>): Rule {
  const fields = fieldsOf({ ...required, ...optional });
  return (list, reader) =>
    reader.list(list, (value) => {
      const row = reader.record(value, fields);
      for (const [key, rule] of Object.entries(required))
        if (!Object.hasOwn(row, key)) reader.at(key, undefined, rule);
      return row;
    });
}
