import { FeatureKey, SubjectRef, type FeatureEvaluation, type FeatureGate } from '../../contracts/index.js';
import { large, type Check, type Probe } from '../kit/check.js';
import { expectSame } from '../kit/expect.js';
import { ADA, BOB, MANY, nearNames, times } from '../kit/probes.js';
import { atOnceAndInTurn } from '../kit/schedules.js';
import { contextOf, type DefineOnFeatures, type Where } from './feature-probes.js';

export type Case = readonly [where: Where, roleKeys: readonly string[], expected: Partial<FeatureEvaluation>];

/** A subject who has no setting. */
export const NOBODY = new SubjectRef('user', 'nobody');
export const ON = { enabled: 'on' };
const OFF = { enabled: 'off' };
const [IS_ON, IS_OFF] = [
  { enabled: true, granted: true },
  { enabled: false, granted: false },
];
/** From the mode that wins over all others. In UTF-16, the emoji would come before the full-width letter. */
const MODES = ['enforce', 'detect', 'Zebra', 'audit', 'audit2', 'on', 'warn', 'ａ', '😀', 'off'];

/** GATE-1 to GATE-4. */
export function roleChecks(check: DefineOnFeatures<FeatureGate>): Check[] {
  const features = Object.values(FeatureKey);
  return [
    check(
      'GATE-1',
      'one role with a setting decides, among any number without',
      {
        pim: { default: 'off', roles: { admin_1: ON, clerk: {} } },
        sod: { default: 'on', roles: { exempt: OFF } },
      },
      large(
        evaluates(
          [{}, ['clerk', 'admin_1', 'other'], IS_ON],
          [{ roleKey: 'admin_1' }, ['clerk'], IS_ON],
          [{ roleKey: 'clerk' }, ['admin_1'], IS_ON],
          [{}, [...times(MANY, (index) => `role${index}`), 'admin_1'], IS_ON],
          [
            {},
            [
              'clerk',
              'constructor',
              '__proto__',
              ...nearNames('admin_1').filter((name) => name === name.trim()),
            ],
            IS_OFF,
          ],
          [{ feature: 'sod' }, ['clerk', 'exempt'], IS_OFF],
          [{ feature: 'sod' }, [], IS_ON],
        ),
      ),
    ),
    check(
      'GATE-1',
      'an organization’s setting replaces the platform’s for that role alone',
      { pim: { roles: { admin: OFF, contractor: OFF }, organizations: { org_1: { roles: { admin: ON } } } } },
      evaluates(
        [{ organizationId: 'org_1' }, ['admin', 'clerk'], IS_ON],
        [{ organizationId: 'org_1' }, ['admin', 'contractor'], IS_OFF],
        [{ organizationId: 'org_2' }, ['admin', 'clerk'], IS_OFF],
      ),
    ),
    check(
      'GATE-2',
      'off wins for a feature that hands out access, and on wins for a control',
      Object.fromEntries(
        features.map((feature) => [feature, { roles: { a: ON, b: OFF, c: { enabled: 'detect' } } }]),
      ),
      evaluates(
        ...features.flatMap((feature): Case[] => {
          const safer = feature === 'pim' || feature === 'access_request' ? IS_OFF : IS_ON;
          return [
            [{ feature }, ['a', 'b'], safer],
            [{ feature }, ['c', 'b', 'c'], safer],
            [{ feature, roleKey: 'a' }, ['b'], safer],
            [{ feature, roleKey: 'b' }, ['a'], safer],
          ];
        }),
      ),
    ),
    check(
      'GATE-3',
      'of any two modes the safer wins, even if its role is switched off',
      {
        access_review: {
          roles: Object.fromEntries(
            MODES.map((mode, index) => [`r${index}`, { mode, enabled: index % 2 === 1 }]),
          ),
        },
      },
      large(
        evaluates(
          ...MODES.flatMap((mode, safer) =>
            times(MODES.length - safer, (step): Case => [
              { feature: 'access_review' },
              [`r${safer}`, `r${safer + step}`, 'other'],
              { mode },
            ]),
          ),
        ),
      ),
    ),
    check(
      'GATE-4',
      'the subject overrides the roles, which override the application, and the levels say so',
      {
        pim: {
          apps: { shop: { ...ON, mode: 'app' } },
          roles: { contractor: OFF, auditor: { mode: 'role' } },
          users: { 'user:7': ON, 'user:8': { ...ON, mode: 'actor' } },
        },
      },
      evaluates(
        [
          { subject: ADA },
          ['contractor', 'auditor'],
          { ...IS_ON, enabledLevel: 'user', mode: 'role', modeLevel: 'role' },
        ],
        [
          { applicationKey: 'shop' },
          ['contractor', 'clerk'],
          { ...IS_OFF, enabledLevel: 'role', mode: 'app', modeLevel: 'app' },
        ],
        [{}, ['clerk'], { ...IS_OFF, enabledLevel: 'layer', mode: 'off', modeLevel: 'layer' }],
      ),
    ),
  ];
}

/** Asks each case with its roles in both orders. */
export function evaluates(...cases: Case[]): Probe<FeatureGate> {
  return (gate) =>
    atOnceAndInTurn(cases, async ([where, roles, expected]) => {
      for (const roleKeys of roles.length === 0 ? [roles] : [[...roles], [...roles].reverse()]) {
        const result = await gate.evaluate({
          context: contextOf({ ...where, subject: where.subject ?? NOBODY }),
          actor: BOB,
          roleKeys: Object.freeze(roleKeys),
        });
        const asked = `${JSON.stringify({ feature: 'pim', ...where })} and the roles [${roleKeys.slice(0, 4).join(', ')}${roles.length > 4 ? ', …' : ''}]`;
        for (const [key, value] of Object.entries(expected))
          expectSame(`${key} for ${asked}`, result[key as keyof FeatureEvaluation], value);
      }
    });
}
