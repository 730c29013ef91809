/** Measures the built package. Name parts to run only those: `peers`, `growth`, `guard`, `tokens`, `sessions`, `policy`, `flows`. */
import { availableParallelism, cpus } from 'node:os';
import { flowSpeed } from './flows.js';
import { growth } from './growth.js';
import { guardSpeed } from './guard.js';
import { policySpeed } from './policy.js';
import { sessionSpeed } from './sessions.js';
import { againstPeers } from './speed.js';
import { tokenSpeed } from './tokens.js';

const chosen = process.argv.slice(2);
console.log(
  `Node ${process.version}, ${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown CPU'}`,
);
for (const [name, part] of Object.entries({
  peers: againstPeers,
  growth,
  guard: guardSpeed,
  tokens: tokenSpeed,
  sessions: sessionSpeed,
  policy: policySpeed,
  flows: flowSpeed,
})) {
  if (chosen.length === 0 || chosen.includes(name)) await part();
}
