import { parseGovernanceConfig } from 'iam-contracts/cascade';
import { parseDirectoryConfig } from 'iam-contracts/directory';
import { formatFindings, generateManifest, parseManifest } from 'iam-contracts/manifest';
import { MIB, mixedCase, times, type Limit } from './limit.js';

const HEAD = { schema: 'laravel-iam.manifest.v2', app: { key: 'a', name: 'A' } };
const keyed = (count: number): object[] => times(count, (index) => ({ key: `k${index}` }));
const withExtra = (json: string): string => `${JSON.stringify(HEAD).slice(0, -1)},"x":${json}}`;
const listOf = (item: string, count: number): string => `[${`${item},`.repeat(count - 1)}${item}]`;
/** A JSON map with that many keys, which are as long as 16 MiB allow. */
function mapOf(count: number, prefix: string, value: string): string {
  const length = Math.floor((16 * MIB - 200) / count) - prefix.length - value.length - 4;
  return `{${times(count, (index) => `"${prefix}${index.toString(36).padStart(length, '0')}":${value}`).join()}}`;
}

export const DOCUMENT_LIMITS: readonly Limit[] = [
  [
    'bytes, as one mode',
    16 * MIB,
    32 * MIB,
    (size) => parseGovernanceConfig({ features: { pim: { mode: mixedCase(size - 100) } } }),
  ],
  [
    'bytes, as one name',
    16 * MIB,
    32 * MIB,
    (size) =>
      formatFindings(generateManifest(JSON.stringify({ permissions: [mixedCase(size - 100)] })).findings),
  ],
  [
    'levels of text',
    32,
    5e6,
    (size) => parseManifest(withExtra('['.repeat(size - 1) + ']'.repeat(size - 1))),
  ],
  [
    'levels of an object',
    32,
    1e6,
    (size) => parseManifest({ ...HEAD, x: times(size - 1, () => 0).reduce<unknown>((inner) => [inner], 0) }),
  ],
  [
    'bytes, as one string',
    16 * MIB,
    400 * MIB,
    (size) =>
      parseManifest(
        Buffer.alloc(size, ' ').fill(withExtra(`"${'\\n'.repeat(8e6)}"`), 0, withExtra('').length + 16e6 + 2),
      ),
  ],
  ['bytes, as numbers', 16 * MIB, 64 * MIB, (size) => parseManifest(withExtra(listOf('0', size / 2 - 100)))],
  ['unknown keys', 250_000, 1.6e6, (size) => parseManifest(withExtra(mapOf(size - 1, '', '0')))],
  [
    'overrides',
    250_000,
    640_000,
    (size) => parseGovernanceConfig(`{"features":{"pim":{"users":${mapOf(size, 'u:', '{"mode":"a"}')}}}}`),
  ],
  [
    'keys of a group map',
    250_000,
    700_000,
    (size) => parseDirectoryConfig(`{"group_map":${mapOf(size, 'cn=', '"a:b"')}}`),
  ],
  ['objects and lists', 1e6, 5e6, (size) => parseManifest(withExtra(listOf('{}', size - 5)))],
  [
    'permissions',
    100_000,
    700_000,
    (size) => parseManifest(JSON.stringify({ ...HEAD, permissions: keyed(size) })),
  ],
  ['roles', 10_000, 700_000, (size) => parseManifest({ ...HEAD, roles: keyed(size) })],
  [
    'colliding names',
    100_000,
    1e6,
    (size) =>
      formatFindings(
        generateManifest({
          permissions: times(size, (index) =>
            String.fromCodePoint(0x20000 + (index % 1000), 0x20000 + Math.floor(index / 1000)),
          ),
        }).findings,
      ),
  ],
  [
    'permissions that roles declare',
    100_000,
    1e6,
    (size) => generateManifest([{ name: 'r', permissions: times(size, (index) => `p${index}`) }]),
  ],
  [
    'teams with one role name, and 50 grants each',
    10_000,
    1e5,
    (size) =>
      formatFindings(
        generateManifest({
          permissions: times(size, (id) => ({ id, name: `p${id}` })),
          roles: times(size, (id) => ({ id, name: 'admin', team_id: id })),
          role_has_permissions: times(500_000, (n) => ({ role_id: n % size, permission_id: n % 9973 })),
        }).findings,
      ),
  ],
  [
    'teams that each spell one role in their own way',
    10_000,
    1e5,
    (size) =>
      formatFindings(
        generateManifest(
          times(size, (id) => ({
            name: id
              .toString(2)
              .padStart(17, '0')
              .replace(/./g, (bit) => (bit === '0' ? 'a' : 'A')),
            company_id: id,
            permissions: [`p${id}`],
          })),
        ).findings,
      ),
  ],
];
