import { Decision, FeatureContext, type FeatureRequest } from 'iam-contracts';
import { createFeatureGate, resolveFeature } from 'iam-contracts/cascade';
import { featureGateChecks } from 'iam-contracts/conformance';
import { faulty } from './faulty.js';

export const gates = faulty(
  {
    'drops the context’s role when it has roleKeys': 'GATE-1',
    'reads only the first 100 roles': 'GATE-1',
    'lets a role without a setting vote with the default': 'GATE-1',
    'ignores the platform’s roles when the organization has any': 'GATE-1',
    'follows the first role that has a setting': 'GATE-2',
    'is on if any role is on': 'GATE-2',
    'sorts other modes by UTF-16 units': 'GATE-3',
    'takes the mode only from roles that are on': 'GATE-3',
    'lets the actor stand in for the subject': 'GATE-4',
    'always reports the level role': 'GATE-4',
    'asks the engine about a feature that is off': 'GATE-5',
    'asks the engine once for each role': 'GATE-5',
    'reports every refusal as a deny': 'GATE-5',
    'grants a pending step-up': 'GATE-6',
    'grants a feature that is off': 'GATE-6',
    'takes missing roles for none': 'GATE-7',
  },
  (has) =>
    featureGateChecks({
      create({ config, engine }) {
        const gate = createFeatureGate({ config, engine });
        async function evaluate({ context: given, actor, roleKeys: listed }: FeatureRequest) {
          const context = new FeatureContext({
            ...given,
            ...(has('drops the context’s role when it has roleKeys') &&
              listed.length > 0 && { roleKey: null }),
            ...(has('lets the actor stand in for the subject') && {
              subject: given.subject?.id === 'nobody' ? actor : given.subject,
            }),
          });
          const alone = (roleKey: string) =>
            resolveFeature(config, new FeatureContext({ ...context, roleKey }));
          let roleKeys = has('takes missing roles for none') && !Array.isArray(listed) ? [] : [...listed];
          if (has('reads only the first 100 roles')) roleKeys = roleKeys.slice(0, 100);
          if (has('follows the first role that has a setting'))
            roleKeys = roleKeys.filter((role) => alone(role).enabledLevel === 'role').slice(0, 1);
          if (has('takes the mode only from roles that are on'))
            roleKeys = roleKeys.filter((role) => alone(role).enabled);
          const own = (config.features[context.feature] as any)?.organizations?.[context.organizationId!]
            ?.roles;
          if (own && has('ignores the platform’s roles when the organization has any'))
            roleKeys = roleKeys.filter((role) => role in own);

          const result = { ...(await gate.evaluate({ context, actor, roleKeys })) };
          if (has('lets a role without a setting vote with the default'))
            result.enabled &&= roleKeys.every((role) => alone(role).enabled);
          if (has('is on if any role is on')) result.enabled ||= roleKeys.some((role) => alone(role).enabled);
          if (has('sorts other modes by UTF-16 units') && result.mode === 'ａ')
            result.mode = roleKeys
              .map((role) => alone(role).mode)
              .filter((mode) => mode !== 'off')
              .sort()[0]!;
          if (has('always reports the level role')) result.enabledLevel = 'role';
          if (has('asks the engine about a feature that is off') && !result.enabled)
            await gate.isPermitted(context, actor);
          if (has('asks the engine once for each role'))
            await Promise.all(roleKeys.slice(1).map(() => gate.isPermitted(context, actor)));
          if (has('reports every refusal as a deny') && result.decision?.granted === false)
            result.decision = Decision.deny();
          if (has('grants a pending step-up')) result.granted = result.decision?.toJSON().allowed ?? false;
          if (has('grants a feature that is off')) result.granted = result.decision?.granted ?? true;
          return result;
        }
        return { ...gate, evaluate };
      },
    }).filter(({ rule }) => rule.startsWith('GATE')),
);
