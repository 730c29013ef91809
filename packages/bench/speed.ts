import { execFileSync } from 'node:child_process';
import { INPUTS } from './inputs.js';
import { printTable } from './measure.js';

const LABELS: Readonly<Record<string, string>> = {
  manifest: 'A manifest, as an object',
  manifestText: 'A manifest, as a string',
};

/** Each row has a process of its own. That favours zod, which slows down more than we do once it has seen many shapes. */
export function againstPeers(): void {
  const rows = Object.keys(INPUTS).map((kind) => {
    const cells = execFileSync(process.execPath, [...process.execArgv, 'packages/bench/row.ts', kind], {
      encoding: 'utf8',
    });
    return [LABELS[kind] ?? `\`${kind}\``, ...(JSON.parse(cells) as string[])];
  });
  printTable(['Input', 'Ours', 'zod', 'Our speed'], rows);
}
