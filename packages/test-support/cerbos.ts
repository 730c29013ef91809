import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { findProgram, freePort, launch, tempFolder } from './server.js';

export function cerbosProgram() {
  const name = `cerbos-${process.platform}-${process.arch}`;
  return (
    process.env.CERBOS ??
    findProgram(
      name,
      `npm install --no-save @cerbos/${name}@0.55.0`,
      fileURLToPath(new URL(`../node_modules/@cerbos/${name}`, import.meta.url)),
    )
  );
}

/** Starts Cerbos with the same rules for each kind of resource, or with one policy in YAML. */
export async function startCerbos(rules: object[] | string) {
  const [program, folder, port] = [cerbosProgram(), tempFolder(), await freePort()];
  mkdirSync(join(folder, 'policies'));
  if (typeof rules === 'string') writeFileSync(join(folder, 'policies/policy.yaml'), rules);
  const kinds = typeof rules === 'string' ? [] : ['order', 'invoice', 'iam:none', 'iam:untyped'];
  for (const [index, resource] of kinds.entries()) {
    const policy = {
      apiVersion: 'api.cerbos.dev/v1',
      resourcePolicy: { resource, version: 'default', rules },
    };
    writeFileSync(join(folder, `policies/${index}.json`), JSON.stringify(policy));
  }
  const config = {
    server: { httpListenAddr: `127.0.0.1:${port}`, grpcListenAddr: `unix:${join(folder, 'grpc.sock')}` },
    telemetry: { disabled: true },
    engine: { strictEvaluation: true },
    storage: { driver: 'disk', disk: { directory: 'policies' } },
  };
  writeFileSync(join(folder, 'config.json'), JSON.stringify(config));
  const url = `http://127.0.0.1:${port}`;
  const server = await launch({
    command: [program, 'server', '--config=config.json', '--log-level=warn'],
    folder,
    options: { env: { ...process.env, CERBOS_NO_TELEMETRY: '1' } },
    async ready() {
      if (!(await (await fetch(`${url}/_cerbos/health`)).text()).includes('"SERVING"'))
        throw new Error('not yet');
    },
  });
  return { ...server, url };
}

export function rule(action: string, effect: 'ALLOW' | 'DENY', expr: string, more: object = {}) {
  return {
    actions: [action],
    effect: `EFFECT_${effect}`,
    roles: ['*'],
    condition: { match: { expr } },
    ...more,
  };
}

/** A deny that asks for a level, while the subject is below it and `otherwiseAllowed` holds. */
export function stepUpRule(action: string, aal: string, otherwiseAllowed: string) {
  const output = { when: { ruleActivated: `{"acr_values": "${aal}"}` } };
  return rule(action, 'DENY', `P.attr.iam.current_aal < "${aal}" && (${otherwiseAllowed})`, { output });
}
