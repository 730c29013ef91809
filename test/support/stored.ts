import { readdirSync, readFileSync } from 'node:fs';

/** What each release stored, by the name of its form. */
export const RELEASES = readdirSync('test/fixtures/stored').map((file) => ({
  file,
  stored: JSON.parse(readFileSync(`test/fixtures/stored/${file}`, 'utf8')) as Record<string, any[]>,
}));

export const storedOf = (name: string) => RELEASES.flatMap(({ stored }) => stored[name] ?? []);
