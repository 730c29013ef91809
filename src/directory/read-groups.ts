import { refuse, ROOT, under, type Place } from '../internal/errors/refuse.js';
import { readList } from '../internal/values/read-container.js';
import { readItems } from '../internal/values/read-items.js';
import { readString } from '../internal/values/read-text.js';

const MAX_GROUPS = 10_000;
const MAX_DN_LENGTH = 4096;

/** Reads a user's groups. A lone string is refused: it is what an LDAP client gives for one group. */
export function readGroups(value: unknown): readonly string[] {
  const count = under('groups', (list) => readList(list, ROOT).length, value);
  if (count > MAX_GROUPS) refuse('groups', `at most ${MAX_GROUPS} groups`, `${count}`, 'limit_exceeded');
  return readItems(value, 'groups', readGroup);
}

/** Reads a DN or a short name, well formed or not. */
export function readGroup(value: unknown, place: Place): string {
  const group = readString(value, place);
  if (group.length <= MAX_DN_LENGTH) return group;
  return refuse(place, `at most ${MAX_DN_LENGTH} characters`, `${group.length}`, 'limit_exceeded');
}
