import { quote } from '../internal/errors/describe.js';
import { refuse, type Place } from '../internal/errors/refuse.js';
import { readValue } from '../internal/values/read-scalar.js';
import { DirectoryUser } from './directory-user.js';

/**
 * Reads a user whom a login or a sync is about to identify. A decoder writes U+FFFD for every byte that it cannot read, so
 * two people's ids could come out equal. `DirectoryUser` itself accepts the character, because stored values must open.
 */
export function readUser(value: unknown, place: Place): DirectoryUser {
  const user = readValue(DirectoryUser, value, place);
  for (const [field, text] of Object.entries({ directoryId: user.directoryId, email: user.email })) {
    if (text?.includes('\uFFFD') === true)
      refuse(
        [place, field].flat(),
        'a string without U+FFFD',
        `one for ${quote(user.username)}, so bytes were decoded wrongly (write a binary GUID as hex)`,
      );
  }
  return user;
}
