import { directorySourceChecks } from 'iam-contracts/conformance';
import { DirectoryUser } from 'iam-contracts/directory';
import { byOffset, faulty, roundTrip } from './faulty.js';

export const sources = faulty(
  {
    'gives only a user’s first group': 'SOURCE-1',
    'binds anonymously on an empty password': 'SOURCE-2',
    'reads * in a name as any': 'SOURCE-2',
    'writes the id in another case in a listing': 'SOURCE-3',
    'lists only the first 1,000': 'SOURCE-3',
    'reads only the first 1,500 members of a group': 'SOURCE-3',
    'lists disabled accounts': 'SOURCE-4',
    'lets an expired account log in': 'SOURCE-4',
    'lists deleted accounts from its cache': 'SOURCE-4',
    'pages by OFFSET': 'SOURCE-3',
    'lists whoever was ever locked out': 'SOURCE-4',
    'takes a failed bind for a right password': 'SOURCE-6',
    'reads only 72 bytes of a password': 'SOURCE-2',
    'leaves a locked account out': 'SOURCE-5',
    'gives null when the directory is down': 'SOURCE-6',
    'ends a listing quietly at a failed page': 'SOURCE-6',
    'goes on without groups': 'SOURCE-6',
    'drops a lone group': 'SOURCE-1',
    'cuts a group’s name at its comma': 'SOURCE-1',
    'shares one bind between logins': 'SOURCE-2',
    'trims a password': 'SOURCE-2',
    'stops at 1,000 groups': 'SOURCE-3',
    'goes on with only the primary group': 'SOURCE-6',
    'goes on after an unreadable page of groups': 'SOURCE-6',
    'keeps the pages of groups that came before the directory failed': 'SOURCE-6',
    'uses the name as the id': 'SOURCE-7',
    'finds a group’s name only in its own letter case': 'SOURCE-8',
  },
  (has) => {
    const mark =
      (state: string) =>
      ({ rows }: any, username: string) =>
        Object.assign(
          rows.find((row: any) => row.username === username),
          { state, [state]: true },
        );
    return directorySourceChecks({
      create({ users }) {
        const rows = users.map((user, index) => ({ ...user, id: `id-${index}`, state: 'usable' }));
        const state = { broken: false, groupsBroken: false, isBound: false };
        async function connect() {
          await roundTrip();
          if (state.broken) throw new Error('connection lost');
        }
        function readable(groups: readonly string[]) {
          if (has('goes on without groups')) return 0;
          if (has('goes on with only the primary group')) return 1;
          if (has('goes on after an unreadable page of groups') && groups.length > 1000) return 1000;
          throw new Error('insufficient access');
        }
        function groupsOf(groups: readonly string[]) {
          if (state.groupsBroken) return groups.slice(0, readable(groups));
          if (has('gives only a user’s first group')) return groups.slice(0, 1);
          if (has('drops a lone group') && groups.length === 1) return [];
          if (has('cuts a group’s name at its comma')) return groups.map((group) => group.split(',')[0]!);
          const isCut =
            state.broken && has('keeps the pages of groups that came before the directory failed');
          return isCut || has('stops at 1,000 groups') ? groups.slice(0, 1000) : groups;
        }
        function userOf({ username, email, groups, id }: (typeof rows)[number], more = {}) {
          return new DirectoryUser({
            username,
            email,
            groups: groupsOf(groups),
            directoryId: has('uses the name as the id') ? username : id,
            ...more,
          });
        }
        const listed = [
          'usable',
          !has('leaves a locked account out') && 'locked',
          has('lists disabled accounts') && 'disabled',
          has('lists deleted accounts from its cache') && 'deleted',
        ];
        return {
          rows,
          state,
          async authenticate(name: string, password: string) {
            if (state.broken && has('gives null when the directory is down')) return null;
            await connect();
            const row = rows.find(
              ({ username }) => username === name || (name === '*' && has('reads * in a name as any')),
            );
            const isRight =
              row?.password === password ||
              (has('trims a password') && row?.password === password.trim()) ||
              (has('reads only 72 bytes of a password') &&
                row?.password.slice(0, 72) === password.slice(0, 72)) ||
              (has('takes a failed bind for a right password') &&
                (await connect().then(
                  () => false,
                  () => true,
                ))) ||
              (password === '' && has('binds anonymously on an empty password'));
            state.isBound = isRight;
            await roundTrip();
            const isUsable =
              row?.state === 'usable' || (row?.state === 'expired' && has('lets an expired account log in'));
            return (has('shares one bind between logins') ? state.isBound : isRight) && isUsable
              ? userOf(row)
              : null;
          },
          async groupsNamed(names: readonly string[]) {
            const fold = (name: string) =>
              has('finds a group’s name only in its own letter case') ? name : name.toLowerCase();
            return [...new Set(rows.flatMap(({ groups }) => groups))].filter((group) =>
              names.map(fold).includes(fold(group)),
            );
          },
          async *list() {
            if (has('pages by OFFSET')) {
              for await (const row of byOffset(() => rows.filter((one) => listed.includes(one.state))))
                yield userOf(row);
              return;
            }
            for (const [index, row] of rows.entries()) {
              if (index === 1000 && has('lists only the first 1,000')) return;
              if (index > 0 && state.broken && has('ends a listing quietly at a failed page')) return;
              if (index % 500 === 0) await connect();
              const more = {
                ...(has('writes the id in another case in a listing') && {
                  directoryId: row.id.toUpperCase(),
                }),
                ...(index > 1500 && has('reads only the first 1,500 members of a group') && { groups: [] }),
              };
              if (listed.includes(row.state) || ('locked' in row && has('lists whoever was ever locked out')))
                yield userOf(row, more);
            }
          },
        };
      },
      disable: mark('disabled'),
      expire: mark('expired'),
      remove: mark('deleted'),
      lockOut: mark('locked'),
      rename: ({ rows }, username, to) =>
        Object.assign(
          rows.find((row) => row.username === username)!,
          to,
        ),
      breakBackend: ({ state }) => (state.broken = true),
      breakGroupLookup: ({ state }) => (state.groupsBroken = true),
    });
  },
);
