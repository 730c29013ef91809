import fc from 'fast-check';
import { generateManifest, parseManifest, toKey } from 'iam-contracts/manifest';
import { describe, expect, test } from 'vitest';
import { SHAPES } from './shapes.js';

describe('for any inventory', () => {
  const crowded = fc.array(
    fc.constantFrom('a', 'A', 'b', ' ', '_', '.', '*', '<', '订', '单', 'é', 'É', '\u212A'),
    { maxLength: 3 },
  );
  const name = fc.oneof(
    { weight: 4, arbitrary: crowded.map((parts) => parts.join('')) },
    fc.string({ unit: 'binary', maxLength: 6 }),
  );
  const inventories = fc
    .tuple(fc.array(name, { minLength: 1, maxLength: 15 }), fc.constantFrom('web', 'api'))
    .chain(([names, only]) => {
      const guard = fc.constant(only);
      return fc.record({
        permissions: fc.array(fc.record({ name: fc.constantFrom(...names), guard }), { maxLength: 15 }),
        roles: fc.array(fc.record({ name, guard, permissions: fc.subarray(names) }), { maxLength: 8 }),
      });
    });
  const spelling = (text: string) =>
    text
      .normalize('NFC')
      .toLowerCase()
      .replace(/[\p{White_Space}_.-]/gu, '');

  test('toKey gives a key, and leaves its own result alone', () => {
    fc.assert(
      fc.property(name, (text) => {
        expect(toKey(text)).toMatch(/^[a-z][a-z0-9_.-]*$/);
        expect(toKey(toKey(text))).toBe(toKey(text));
      }),
    );
  });

  test('the manifest parses, with unique and valid keys, an app key and no dangling reference', () => {
    fc.assert(
      fc.property(inventories, name, (inventory, key) => {
        const { manifest } = generateManifest(inventory, { key });
        const keys = manifest.permissions.map((permission) => permission.key);
        expect(parseManifest(JSON.stringify(manifest))).toEqual(manifest);
        expect(new Set(keys).size).toBe(keys.length);
        expect(keys).toEqual(
          expect.arrayContaining(manifest.roles.flatMap(({ permissions }) => permissions!)),
        );
        for (const one of [manifest.app.key, ...keys, ...manifest.roles.map((each) => each.key)])
          expect(one).toMatch(/^[a-z][a-z0-9_.-]*$/);
      }),
    );
  });

  test.each(Object.entries(SHAPES))(
    'no role gains a permission, and none loses one that exists, in %s',
    (_, shapeOf) => {
      fc.assert(
        fc.property(inventories, (inventory) => {
          fc.pre(inventory.permissions.length > 0);
          const { manifest, permissionKeys, roleKeys } = generateManifest(shapeOf(inventory));
          for (const [index, { name: roleName, permissions }] of inventory.roles.entries()) {
            if (roleName === '') continue;
            const held = manifest.roles.find(({ key }) => key === roleKeys[index]!.key)!.permissions!;
            for (const { name: permission, key } of permissionKeys.filter((row) => row.key !== null)) {
              if (held.includes(key!)) expect(permissions.map(spelling)).toContain(spelling(permission));
              else expect(permissions).not.toContain(permission);
            }
          }
        }),
      );
    },
  );

  test('shuffling changes no key', () => {
    const shuffled = <T>(items: T[]) => fc.shuffledSubarray(items, { minLength: items.length });
    const pairs = inventories.chain((inventory) =>
      fc.tuple(
        fc.constant(inventory),
        fc.record({
          permissions: shuffled(inventory.permissions),
          roles: shuffled(
            inventory.roles.map((one) => ({ ...one, permissions: one.permissions.toReversed() })),
          ),
        }),
      ),
    );
    const rows = (inventory: object) => {
      const { permissionKeys, roleKeys } = generateManifest(inventory);
      return [permissionKeys, roleKeys].map((list) => list.map((row) => JSON.stringify(row)).sort());
    };
    fc.assert(
      fc.property(pairs, ([a, b]) => {
        expect(rows(a)).toEqual(rows(b));
      }),
    );
  });
});
