import fc from 'fast-check';
import { generateManifest, inferRisk, suggestRisk, toKey } from 'iam-contracts/manifest';
import { expect, test } from 'vitest';
import { refusal, refusedPaths } from '../support/refusal.js';

const risksOf = (permissions: string[], riskOf?: any) =>
  generateManifest({ permissions }, { riskOf }).manifest.permissions.map(({ risk }) => risk);
const missed = (permissions: string[], riskOf?: any) =>
  generateManifest({ permissions }, { riskOf })
    .findings.filter(({ code }) => code === 'missed_risk')
    .flatMap(({ names }) => names);

const HIGH = [
  'force_delete_any_order',
  'DeleteAny:Order',
  'order-delete',
  'purge cache',
  'users.remove',
  'ERASE LOGS',
  'forceDeleteInvoice',
  'delete_blog::post',
  'PDFExport',
  'export2csv',
  'forcedelete post',
  'massdeleteall',
  'post.deleteany',
];
const LOW = [
  'view_deleted_orders',
  'dropdown.view',
  'ViewAny:Exporter',
  'undelete',
  'backdrop',
  'eliminar pedidos',
];

test('suggestRisk reads every word of a name, in each style, and only whole words', () => {
  expect(HIGH.filter((name) => suggestRisk(name) !== 'high')).toEqual([]);
  expect(LOW.filter((name) => suggestRisk(name) !== 'low')).toEqual([]);
  expect(risksOf([...HIGH, ...LOW], suggestRisk)).toEqual([
    ...HIGH.map(() => 'high'),
    ...LOW.map(() => 'low'),
  ]);
  expect(refusedPaths(() => suggestRisk(null as any))).toEqual(['name']);
});

test('suggestRisk is never lower than the PHP', () => {
  const name = fc
    .tuple(fc.string(), fc.mixedCase(fc.constantFrom('.delete', '.wipe')))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(name, (text) => {
      expect([inferRisk(toKey(text)), suggestRisk(text)]).toEqual(['high', 'high']);
    }),
  );
});

test('the default stays the PHP’s, and missed_risk names just what suggestRisk would raise', () => {
  expect(new Set(risksOf(HIGH))).toEqual(new Set(['low']));
  expect(missed([...HIGH, ...LOW, 'orders.delete'])).toEqual(HIGH);
  expect(missed(HIGH, suggestRisk)).toEqual([]);
  expect(missed(['delete a', 'delete b'], (name: string) => (name === 'delete a' ? 'medium' : null))).toEqual(
    ['delete b'],
  );
  expect(generateManifest({ permissions: ['delete a'] }).findings[0]!.message).toContain(
    'riskOf: suggestRisk',
  );
});

test('riskOf gets the name as Spatie has it, and no answer leaves the PHP’s', () => {
  const own = new Map([
    ['Pay Out', 'critical'],
    ['b.delete', 'low'],
    ['c.delete', null],
  ]);
  const names = ['Pay Out', 'b.delete', 'c.delete', 'd.delete', 'e'];
  expect(risksOf(names, (name: string) => own.get(name))).toEqual(['critical', 'low', 'high', 'high', 'low']);
  expect(risksOf(names, null)).toEqual(['low', 'high', 'high', 'high', 'low']);
});

test('names that merge get the highest risk, in any order', () => {
  const names = ['deleteorder', 'deleteOrder', 'DELETEORDER'];
  for (const order of [names, names.slice(1), names.slice(0, 2)])
    expect(risksOf(order, suggestRisk)).toEqual(['high']);
});

test('a riskOf that is no function, or gives no risk, is refused', () => {
  expect(refusal(() => risksOf([], 'high')).message).toBe('riskOf: expected a function, got string');
  expect(refusal(() => risksOf(['pay out'], () => 'High')).message).toBe(
    'riskOf."pay out": expected one of low, medium, high, critical, got "High"',
  );
  expect(refusedPaths(() => risksOf(['a'], async () => 'high'))).toEqual(['riskOf.a']);
});
