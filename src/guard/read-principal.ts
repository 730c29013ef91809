import { readAal, readSubject } from '../common/readers.js';
import { DelegationChain, type Principal } from '../contracts/index.js';
import { kindOf } from '../internal/errors/describe.js';
import { refuse, ROOT, under } from '../internal/errors/refuse.js';
import { readArray, readRecord } from '../internal/values/read-container.js';
import { readValue } from '../internal/values/read-scalar.js';
import { readString } from '../internal/values/read-text.js';
import { readItem } from './challenge.js';
import { readTenant } from './read-tenant.js';

/** Returns a checked copy of a principal, so that nothing can change it while the engine is asked. */
export function readPrincipal(value: unknown): Principal | null {
  return value === null ? null : under('principal', copyPrincipal, value);
}

/** A missing member is an error, because `null` is the most permissive value of three of them. */
function copyPrincipal(value: unknown): Principal {
  const { subject, organizationId, aal, aalSince, acrValues, scopes, delegation } = readRecord(value, ROOT);
  const checked = readSubject(subject, 'subject');
  if (typeof aalSince !== 'function') refuse('aalSince', 'a function', kindOf(aalSince));
  const { aal2, aal3 } = readRecord(acrValues, 'acrValues');
  return {
    subject: checked,
    organizationId: readTenant(organizationId, 'organizationId'),
    aal: readAal(aal, 'aal'),
    aalSince: (time) =>
      under(['principal', 'aalSince'], () => readAal(aalSince.call(value, time), ROOT), time),
    acrValues: {
      aal2: readArray(aal2, ['acrValues', 'aal2'], readItem),
      aal3: readArray(aal3, ['acrValues', 'aal3'], readItem),
    },
    scopes: scopes === null ? null : readArray(scopes, 'scopes', readString),
    delegation: delegation === null ? null : readValue(DelegationChain, delegation, 'delegation'),
  };
}
