// Configs whose author plainly meant a control to apply.
import type { Check } from '../kit/check.js';
import { ADA } from '../kit/probes.js';
import { resolves, type DefineOnFeatures } from './feature-probes.js';

export function leniencyChecks(check: DefineOnFeatures): Check[] {
  return [
    check(
      'FEATURE-2',
      'a switch raises the mode and never lowers it, unless a mode stands beside it',
      {
        pim: {
          apps: { shop: { mode: 'enforce' } },
          roles: {
            a: { enabled: 'enforce' },
            b: { enabled: 'detect' },
            c: { enabled: 'enforce', mode: 'detect' },
          },
          users: { 'user:7': { mode: 'off' } },
        },
        sod: { default: 'enforce', organizations: { org_1: { default: 'on' } } },
      },
      resolves(
        [{ roleKey: 'a' }, true, 'enforce'],
        [{ roleKey: 'b' }, true, 'detect'],
        [{ roleKey: 'b', applicationKey: 'shop' }, true, 'enforce'],
        [{ roleKey: 'c', applicationKey: 'shop' }, true, 'detect'],
        [{ roleKey: 'a', subject: ADA }, true, 'off'],
        [{ feature: 'sod', organizationId: 'org_1' }, true, 'enforce'],
      ),
    ),
    check(
      'FEATURE-6',
      'white space around a key or a mode changes nothing, and an exact key wins',
      {
        pim: {
          default: 'on',
          apps: { ' shop': { mode: ' enforce ' } },
          roles: {
            'a ': { enabled: 'off' },
            'b\u200b': { enabled: 'off' },
            'c ': { enabled: 'off' },
            c: { mode: 'detect' },
          },
        },
      },
      resolves(
        [{ applicationKey: 'shop' }, true, 'enforce'],
        [{ roleKey: 'a' }, false, 'on'],
        [{ roleKey: 'b' }, false, 'on'],
        [{ roleKey: 'c' }, true, 'detect'],
        [{ roleKey: 'c ' }, false, 'on'],
      ),
    ),
  ];
}
