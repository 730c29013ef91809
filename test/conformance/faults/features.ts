import { DecisionQuery, type FeatureContext } from 'iam-contracts';
import { featureScopeChecks } from 'iam-contracts/conformance';
import { faulty } from './faulty.js';

export const features = faulty(
  {
    'lets the app beat the role': 'FEATURE-1',
    'stops at the first override, even an empty one': 'FEATURE-1',
    'is on by default': 'FEATURE-1',
    'takes every subject for a user': 'FEATURE-1',
    'cuts a role at 191 characters': 'FEATURE-1',
    'is enabled only for on': 'FEATURE-2',
    'takes no mode from a switch': 'FEATURE-2',
    'compares a key with its white space': 'FEATURE-6',
    'ignores organizations': 'FEATURE-3',
    'lets an organization’s default beat a role': 'FEATURE-3',
    'matches an organization in any case': 'FEATURE-3',
    'permits when the engine did not decide': 'FEATURE-5',
    'denies a feature with no permission': 'FEATURE-4',
    'asks about the context’s subject': 'FEATURE-4',
    'always asks at AAL1': 'FEATURE-4',
    'permits a pending step-up': 'FEATURE-5',
    'lets the engine’s error through': 'FEATURE-5',
  },
  (has) =>
    featureScopeChecks({
      create({ config, engine }) {
        const featureOf = ({ feature }: FeatureContext): any => config.features[feature] ?? {};
        function setting(context: FeatureContext, name: string): string {
          const platform = featureOf(context);
          const own = has('ignores organizations')
            ? undefined
            : platform.organizations?.[
                has('matches an organization in any case')
                  ? String(context.organizationId).toLowerCase()
                  : context.organizationId!
              ];
          const user = has('takes every subject for a user')
            ? `user:${context.subject?.id}`
            : String(context.subject);
          const levels = [
            ['users', user],
            [
              'roles',
              has('cuts a role at 191 characters') ? context.roleKey?.slice(0, 191) : context.roleKey,
            ],
            ['apps', context.applicationKey],
          ] as [string, string][];
          if (has('lets the app beat the role')) levels.push(...levels.splice(1, 1));
          const order = has('lets an organization’s default beat a role') && own ? [own] : [own, platform];
          const tidy = (text: string) =>
            has('compares a key with its white space') ? text : text.replace('\u200b', '').trim();
          const lookUp = (map: any = {}, key: string, isId: boolean) =>
            map[key] ?? (isId ? undefined : Object.entries(map).find(([other]) => tidy(other) === key)?.[1]);
          const overrides = levels.flatMap(([map, key]) =>
            order.map((layer) => lookUp(layer?.[map], key, map === 'users')),
          );
          const at = overrides.findIndex((one) =>
            has('stops at the first override, even an empty one') ? one : one?.[name],
          );
          const defaults = [own?.default, platform.default].filter(Boolean);
          const value = overrides[at]?.[name] ?? defaults[0] ?? (has('is on by default') ? 'on' : 'off');
          if (name === 'enabled' || has('takes no mode from a switch')) return tidy(value);
          const switches =
            at < 0
              ? [...overrides.map((one) => one?.enabled), value === 'on' && defaults[1]]
              : overrides.slice(0, at).map((one) => one?.enabled);
          return ['enforce', 'detect'].find((mode) => [...switches, value].includes(mode)) ?? tidy(value);
        }
        return {
          isEnabled: async (context) =>
            has('is enabled only for on')
              ? setting(context, 'enabled') === 'on'
              : setting(context, 'enabled') !== 'off',
          mode: async (context) => setting(context, 'mode'),
          async isPermitted(context, actor) {
            const { permission } = featureOf(context);
            if (!permission) return !has('denies a feature with no permission');
            const asked = engine.check(
              new DecisionQuery({
                subject: (has('asks about the context’s subject') && context.subject) || actor,
                permission,
                organizationId: context.organizationId,
                applicationKey: context.applicationKey ?? permission.split(':')[0],
                currentAal: has('always asks at AAL1') ? 'aal1' : context.currentAal,
              }),
            );
            const decision = await (has('lets the engine’s error through') ? asked : asked.catch(() => null));
            if (decision?.unavailable && has('permits when the engine did not decide')) return true;
            return (
              (has('permits a pending step-up') ? decision?.toJSON().allowed : decision?.granted) ?? false
            );
          },
        };
      },
    }),
);
