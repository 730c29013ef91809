import { fromBase64Url, toBase64Url } from '../kit/encoding.js';
import { times } from '../kit/probes.js';

/** A run of hex or base64 that is long enough to be a key, an IV, a tag or a ciphertext. */
const RUN = /[\w+/-]{16,}={0,2}/g;
const HEX = /^[\da-f]+$/i;

/** A text with one character changed, and with a part cut short or dropped. Hex stays hex, and base64 stays base64. */
export function alterations(text: string): string[] {
  const inRuns = [...text.matchAll(RUN)].slice(-6).flatMap(({ 0: run, index }) => {
    const [before, after] = [text.slice(0, index), text.slice(index + run.length)];
    return [
      ...alteredRuns(run).map((altered) => before + altered + after),
      before.slice(0, -1),
      before + after,
    ];
  });
  // The last character of a base64 run has spare bits, so changing it may change nothing.
  const places = [...text.matchAll(/[a-z\d](?=[a-z\d]{2})/gi)].map(({ index }) => index);
  const changed = [0.2, 0.5, 0.8, 1].flatMap((share) => {
    const at = places[Math.floor(share * (places.length - 1))];
    return at === undefined ? [] : changeAt(text, at);
  });
  return [...new Set([...changed, ...inRuns, text.slice(0, text.length >> 1), ''])].filter(
    (altered) => altered !== text,
  );
}

function alteredRuns(run: string): string[] {
  const bare = run.replace(/=+$/, '');
  const repad = (text: string): string =>
    bare === run && HEX.test(run) ? text : text.padEnd(Math.ceil(text.length / 4) * 4, '=');
  // An AES-GCM tag may be as short as four bytes, unless its length is pinned.
  const cut = times(24, (index) => bare.slice(0, -1 - index));
  const changed = times(Math.min(8, bare.length >> 3), (index) => changeAt(run, 4 + index * 8));
  return [...new Set([...cut, ...cut.map(repad)]), ...changed, ...inEnvelope(run)];
}

/** Some formats are base64 of JSON, whose own fields are the parts. */
function inEnvelope(run: string): string[] {
  if (!run.startsWith('eyJ') || run.replace(/=+$/, '').length % 4 === 1) return [];
  const json = fromBase64Url(run);
  if (!/^[ -~]+\}$/.test(json)) return [];
  return [...json.matchAll(RUN)].flatMap(({ 0: part, index }) =>
    alteredRuns(part).map((altered) =>
      toBase64Url(json.slice(0, index) + altered + json.slice(index + part.length)),
    ),
  );
}

function changeAt(text: string, at: number): string {
  return text.slice(0, at) + (text[at] === '2' ? '3' : '2') + text.slice(at + 1);
}
