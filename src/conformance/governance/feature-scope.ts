import { parseGovernanceConfig, type GovernanceConfig } from '../../cascade/index.js';
import type { AuthorizationEngine, FeatureScope } from '../../contracts/index.js';
import { checksOn, large, type Check } from '../kit/check.js';
import type { Harness } from '../kit/harness.js';
import { ADA, BOB, long, MANY, NEAR_SUBJECTS, nearNames, times } from '../kit/probes.js';
import { diceOf } from '../kit/walk.js';
import { permissionChecks } from './feature-permissions.js';
import { EVERYWHERE, resolves, scriptedEngine, type DefineOnFeatures, type Row } from './feature-probes.js';
import { leniencyChecks } from './feature-leniency.js';
import { randomFeatures } from './feature-random.js';

/**
 * Returns the conformance checks for a `FeatureScope`. The harness's `create` must build the scope on the
 * given `config` and `engine`.
 *
 * @throws A `ContractError` if the harness is malformed.
 */
export function featureScopeChecks<Adapter extends FeatureScope>(
  harness: Harness<
    Adapter,
    { readonly config: GovernanceConfig; readonly engine: Pick<AuthorizationEngine, 'check'> }
  >,
): readonly Check[] {
  const check: DefineOnFeatures = (rule, title, features, probe) =>
    checksOn(harness, () => ({ config: parseGovernanceConfig({ features }), engine: scriptedEngine() }))(
      rule,
      title,
      probe,
    );
  const off = (mode: string): object => ({ enabled: 'off', mode });
  const on = (mode: string): object => ({ enabled: 'on', mode });

  return [
    check(
      'FEATURE-1',
      'the most specific setting wins',
      {
        pim: {
          default: 'off',
          apps: { shop: on('app') },
          roles: { 'shop:clerk': off('role') },
          users: { 'user:7': on('user') },
        },
        access_review: {
          default: 'on',
          apps: { shop: off('app') },
          roles: { 'shop:clerk': on('role') },
          users: { 'user:7': off('user') },
        },
      },
      resolves(
        ...(['pim', 'access_review'] as const).flatMap((feature): Row[] => {
          const isPim = feature === 'pim';
          return [
            [{ feature, ...EVERYWHERE }, isPim, 'user'],
            [{ feature, ...EVERYWHERE, subject: BOB }, !isPim, 'role'],
            [{ feature, applicationKey: 'shop', roleKey: 'shop:lead' }, isPim, 'app'],
            [{ feature, applicationKey: 'hr' }, !isPim, isPim ? 'off' : 'on'],
          ];
        }),
      ),
    ),
    check(
      'FEATURE-1',
      'a setting that is not explicit falls through, at last to off',
      {
        pim: {
          apps: { shop: on('app') },
          roles: { 'shop:clerk': { enabled: 'inherit', mode: '' } },
          users: { 'user:7': {} },
        },
      },
      resolves(
        [EVERYWHERE, true, 'app'],
        [{ subject: ADA }, false, 'off'],
        [{ feature: 'sod', ...EVERYWHERE }, false, 'off'],
      ),
    ),
    check(
      'FEATURE-1',
      'an override reaches no name that nearly matches',
      {
        pim: {
          default: 'off',
          apps: { shop: on('app') },
          roles: { 'shop:clerk_1': on('role') },
          users: { 'user:7': on('user') },
        },
      },
      resolves(
        [{ subject: ADA }, true, 'user'],
        ...NEAR_SUBJECTS.slice(1).map((subject): Row => [{ subject }, false, 'off']),
        ...['constructor', ...nearNames('shop'), ...nearNames('shop:clerk_1')]
          .filter((name) => name === name.trim())
          .map((name): Row => [{ applicationKey: name, roleKey: name, organizationId: name }, false, 'off']),
      ),
    ),
    check(
      'FEATURE-1',
      'the last of many overrides counts, and so does the end of a long name',
      {
        pim: {
          default: 'on',
          roles: Object.fromEntries(
            [...times(MANY, (index) => `shop:r${index}`), long(1)].map((role) => [role, off('role')]),
          ),
        },
      },
      large(
        resolves(
          ...['shop:r0', 'shop:r999', `shop:r${MANY - 1}`, long(1)].map((roleKey): Row => [
            { roleKey },
            false,
            'role',
          ]),
          [{ roleKey: long(2) }, true, 'on'],
        ),
      ),
    ),
    check(
      'FEATURE-2',
      'enabled and mode come from different levels, and detect is enabled',
      {
        sod: {
          default: 'detect',
          apps: { shop: { mode: 'off' } },
          roles: { 'shop:clerk': { enabled: 'off' } },
          users: { 'user:7': { enabled: 'enforce' }, 'user:8': { mode: 'enforce' } },
        },
      },
      resolves(
        [{ feature: 'sod' }, true, 'detect'],
        [{ feature: 'sod', applicationKey: 'shop' }, true, 'off'],
        [{ feature: 'sod', roleKey: 'shop:clerk', subject: BOB }, false, 'enforce'],
        [{ feature: 'sod', roleKey: 'shop:clerk', subject: ADA }, true, 'enforce'],
      ),
    ),
    ...leniencyChecks(check),
    check(
      'FEATURE-3',
      'an organization beats the platform within a level, and for itself alone',
      {
        pim: {
          default: 'off',
          apps: { shop: on('app') },
          roles: { 'shop:clerk': on('role') },
          organizations: { org_1: { default: 'enforce', apps: { shop: off('own app') } } },
        },
      },
      resolves(
        [{ organizationId: 'org_1' }, true, 'enforce'],
        [{ organizationId: 'org_1', applicationKey: 'shop' }, false, 'own app'],
        [{ organizationId: 'org_1', ...EVERYWHERE }, true, 'role'],
        [{ organizationId: 'org_10' }, false, 'off'],
        [{ applicationKey: 'shop' }, true, 'app'],
      ),
    ),
    check(
      'FEATURE-3',
      'an organization’s roles and users are its own, and beat no narrower level',
      {
        pim: {
          roles: { 'shop:clerk': on('role') },
          users: { 'user:7': on('user'), 'user:8': on('user') },
          organizations: {
            org_1: { roles: { 'shop:clerk': off('own role') }, users: { 'user:7': off('Own User') } },
          },
        },
      },
      resolves(
        [{ organizationId: 'org_1', ...EVERYWHERE }, false, 'Own User'],
        [{ organizationId: 'org_1', roleKey: 'shop:clerk' }, false, 'own role'],
        [{ organizationId: 'org_1', ...EVERYWHERE, subject: BOB }, true, 'user'],
        ...[null, ...nearNames('org_1')].flatMap((organizationId): Row[] => [
          [{ organizationId, ...EVERYWHERE }, true, 'user'],
          [{ organizationId, roleKey: 'shop:clerk' }, true, 'role'],
        ]),
      ),
    ),
    ...[1, 2, 3].map((seed) => {
      const { features, rows } = randomFeatures(diceOf(seed));
      return check(
        'FEATURE-2',
        `random config ${seed} resolves as the rules say`,
        features,
        large(resolves(...rows)),
      );
    }),
    ...permissionChecks(check),
  ];
}
