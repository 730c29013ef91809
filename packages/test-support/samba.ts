import { execFile } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { DirectoryEntry } from 'iam-contracts/conformance';
import { ACTIVE_DIRECTORY, ldapSource } from 'iam-contracts-adapters/ldap';
import { Control } from 'ldapts';
import { administrator, BASE, dnOf, membersOf, selfSign } from './ldap.js';
import { findProgram, launch, tempFolder } from './server.js';

const INSTALL = 'sudo apt-get install samba samba-ad-provision samba-dsdb-modules samba-vfs-modules';
const [URL, PASSWORD] = ['ldaps://127.0.0.1:636', 'Adm1n-pass'];
const [NORMAL, DISABLED, NO_PASSWORD] = [512, 2, 32];

/** Starts a domain controller. Its ports are fixed, so it needs root, and only one can run. */
export async function startSamba() {
  const [program, tool] = [findProgram('samba', INSTALL, '/usr/sbin'), findProgram('samba-tool', INSTALL)];
  if (process.getuid?.() !== 0)
    throw new Error('Samba needs root. Run the tests with sudo, or in a container');
  const folder = tempFolder();
  const [conf, tls] = [join(folder, 'etc/smb.conf'), join(folder, 'private/tls')];
  for (const path of ['etc', 'run']) mkdirSync(join(folder, path));
  writeFileSync(conf, '');
  // A container lacks CAP_SYS_ADMIN by default, so the tool runs without it everywhere.
  const sambaTool = (...args: string[]) =>
    promisify(execFile)('setpriv', ['--bounding-set=-sys_admin', tool, ...args, '-s', conf]);
  const settings = [
    ...['interfaces=127.0.0.1', 'bind interfaces only=yes', 'server services=ldap', 'ldb:nosync=true'],
    ...[`pid directory=${folder}/run`, `ncalrpc dir=${folder}/run/ncalrpc`, `log file=${folder}/log`],
    // Only that capability can write the extended attributes that hold ACLs, so they go into a file.
    `xattr_tdb:file=${folder}/xattr.tdb`,
  ];
  await sambaTool(
    ...[
      'domain',
      'provision',
      `--targetdir=${folder}`,
      '--realm=EXAMPLE.TEST',
      '--domain=EXAMPLE',
      '--host-name=dc1',
    ],
    ...['--host-ip=127.0.0.1', '--server-role=dc', '--dns-backend=NONE', `--adminpass=${PASSWORD}`],
    ...settings.map((setting) => `--option=${setting}`),
  );
  const ca = selfSign(tls);
  copyFileSync(join(tls, 'cert.pem'), join(tls, 'ca.pem'));
  chmodSync(join(tls, 'key.pem'), 0o600);

  const admin = administrator(URL, ca, 'Administrator@example.test', PASSWORD);
  const setup = { command: [program, '-i', '-M', 'single', '-s', conf], folder, ready: admin.bind };
  let server = await launch(setup);
  let isUp = true;
  await admin.replace(BASE, { pwdProperties: '0', minPwdLength: '0' });

  const addAccount = (dn: string, name: string, password: string | null, more: object = {}) =>
    admin.create(dn, {
      objectClass: 'user',
      sAMAccountName: name,
      userAccountControl: `${NORMAL | (password === null ? NO_PASSWORD : 0)}`,
      ...(password !== null && { unicodePwd: Buffer.from(`"${password}"`, 'utf16le') }),
      ...more,
    });
  await addAccount(`cn=reader,cn=Users,${BASE}`, 'reader', 'reader');
  const service = {
    url: URL,
    tlsOptions: { ca },
    timeoutMs: 30_000,
    bindDn: 'reader@example.test',
    bindPassword: 'reader',
  };

  /** Makes an organizational unit with these users and their groups, and gives the source over it. */
  async function unit(name: string, users: readonly DirectoryEntry[], schema = ACTIVE_DIRECTORY) {
    const userBaseDn = `ou=${name},${BASE}`;
    const groupsDn = `ou=Groups,${userBaseDn}`;
    const [userDn, groupDn] = [
      (one: string) => dnOf('cn', one, userBaseDn),
      (one: string) => dnOf('cn', one, groupsDn),
    ];
    let count = 0;
    // A password takes long to set, so only a few get one. A name that no `sAMAccountName` may have goes into `uid`.
    const addUser = ({ username, password, email }: Omit<DirectoryEntry, 'groups'>) =>
      addAccount(
        userDn(username),
        schema.username === 'uid' ? `${name}${count}` : username,
        count++ < 10 ? password : null,
        {
          mail: email,
          ...(schema.username === 'uid' && { uid: username }),
        },
      );
    const addGroup = (group: string, members: string[]) =>
      admin.create(groupDn(group), { objectClass: 'group', ...(members.length > 0 && { member: members }) });
    for (const dn of [userBaseDn, groupsDn]) await admin.create(dn, { objectClass: 'organizationalUnit' });
    for (const user of users) await addUser(user);
    for (const [group, members] of membersOf(users))
      await addGroup(
        group,
        members.map(({ username }) => userDn(username)),
      );

    const options = { ...service, schema, baseDn: BASE, userBaseDn, emailVerified: true };
    const source = ldapSource(options);
    return {
      ...source,
      options,
      userDn,
      groupDn,
      addUser,
      addGroup,
      async hideGroups() {
        const sddl = `(D;CI;RPLC;;;${await sidAt(`cn=reader,cn=Users,${BASE}`)})`;
        await sambaTool(
          'dsacl',
          'set',
          `--objectdn=${groupsDn}`,
          `--sddl=${sddl}`,
          '-H',
          join(folder, 'private/sam.ldb'),
        );
      },
      disable: (username: string) =>
        admin.replace(userDn(username), { userAccountControl: `${NORMAL | DISABLED}` }),
      // 1 January 2020, in tenths of a microsecond since 1601.
      expire: (username: string) => admin.replace(userDn(username), { accountExpires: '132223104000000000' }),
      remove: (username: string) => admin.client.del(userDn(username)),
      async lockOut(username: string) {
        await admin.replace(BASE, { lockoutThreshold: '2' });
        for (const password of ['wrong 1', 'wrong 2']) await source.authenticate(username, password);
        await admin.replace(BASE, { lockoutThreshold: '0' });
      },
      async rename(username: string, to: { username: string; email: string }) {
        await admin.replace(userDn(username), { sAMAccountName: to.username, mail: to.email });
        await admin.client.modifyDN(userDn(username), `cn=${to.username},${userBaseDn}`);
      },
      /** Deletes the unit, with all that is in it. */
      destroy: () => admin.client.del(userBaseDn, new TreeDelete()),
    };
  }

  async function sidAt(dn: string) {
    const attributes = ['objectSid'];
    const found = await admin.client.search(dn, {
      scope: 'base',
      attributes,
      explicitBufferAttributes: attributes,
    });
    const sid = found.searchEntries[0]!.objectSid as Buffer;
    return ['S-1-5', ...Array.from({ length: sid[1]! }, (_, index) => sid.readUInt32LE(8 + 4 * index))].join(
      '-',
    );
  }

  return {
    admin,
    unit,
    sidAt,
    sambaTool,
    crash: () => ((isUp = false), server.crash()),
    async ensureUp() {
      if (!isUp) [server, isUp] = [await launch(setup), true];
    },
    close: () => admin.client.unbind().then(server.stop, server.stop),
  };
}

class TreeDelete extends Control {
  constructor() {
    super('1.2.840.113556.1.4.805');
  }
  protected parseControl() {}
  protected writeControl() {}
}
