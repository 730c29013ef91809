// When a user's roles disagree on a setting, the safer one wins.
import type { FeatureKey } from '../contracts/index.js';

/** A feature that hands out access is safer off, and a control is safer on. A new feature must be added here to compile. */
const SAFER: Readonly<Record<FeatureKey, 'on' | 'off'>> = {
  access_request: 'off',
  pim: 'off',
  access_review: 'on',
  sod: 'on',
  least_privilege: 'on',
  anomaly_detection: 'on',
};

/** Every switch except `off` means on. */
export function saferSwitch(feature: FeatureKey, one: string, other: string): string {
  return (one === 'off' ? 'off' : 'on') === SAFER[feature] ? one : other;
}

export function saferMode(one: string, other: string): string {
  const order = rankOf(one) - rankOf(other);
  return order < 0 || (order === 0 && comesFirst(one, other)) ? one : other;
}

function rankOf(mode: string): number {
  if (mode === 'enforce') return 0;
  if (mode === 'detect') return 1;
  return mode === 'off' ? 3 : 2;
}

/** The operator `<` compares UTF-16 units, and so would disagree with other languages about an emoji. */
function comesFirst(one: string, other: string): boolean {
  let index = 0;
  while (index < one.length && one.codePointAt(index) === other.codePointAt(index)) index++;
  return (one.codePointAt(index) ?? -1) < (other.codePointAt(index) ?? -1);
}
