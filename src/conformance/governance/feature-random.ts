import { parseGovernanceConfig, resolveFeature } from '../../cascade/index.js';
import { ADA, BOB, times } from '../kit/probes.js';
import type { Dice } from '../kit/walk.js';
import { contextOf, type Row } from './feature-probes.js';

const NAMES = { apps: ['shop', 'hr'], roles: ['shop:clerk', 'shop:lead'], users: [String(ADA), String(BOB)] };

/** A config that nobody chose, and what `resolveFeature` gives in many contexts. */
export function randomFeatures({ pick, below }: Dice): { features: object; rows: Row[] } {
  const maybe = (key: string, values: readonly unknown[]): object =>
    below(2) === 0 ? {} : { [key]: pick(values) };
  const [switches, modes] = [
    ['on', 'off', 'off', 'detect', 'enforce', 'inherit'],
    ['inherit', 'off', 'detect', 'enforce'],
  ];
  const overrides = (names: readonly string[]): object =>
    Object.fromEntries(
      names
        .filter(() => below(3) > 0)
        .map((name) => [name, { ...maybe('enabled', switches), ...maybe('mode', modes) }]),
    );
  const layer = (): object => ({
    ...maybe('default', switches),
    ...Object.fromEntries(Object.entries(NAMES).map(([level, names]) => [level, overrides(names)])),
  });
  const feature = (): object => ({ ...layer(), organizations: { org_1: layer(), org_2: layer() } });
  const features = { pim: feature(), sod: feature() };
  const config = parseGovernanceConfig({ features });

  const rows = times(120, (): Row => {
    const where = {
      feature: pick(['pim', 'sod'] as const),
      organizationId: pick(['org_1', 'org_2', null]),
      applicationKey: pick([...NAMES.apps, null]),
      roleKey: pick([...NAMES.roles, null, null]),
      subject: pick([ADA, BOB, null, null]),
    };
    const { enabled, mode } = resolveFeature(config, contextOf(where));
    return [where, enabled, mode];
  });
  return { features, rows };
}
