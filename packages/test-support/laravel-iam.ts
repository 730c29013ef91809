import { DecisionQuery, type AuthorizationEngine } from 'iam-contracts';
import { serve } from './http.js';

/** What the server knows of the client that a token was issued to. */
export interface LaravelClient {
  /** The routes for which it has a grant in all organizations. */
  may: readonly string[];
  isBoundToTenant?: boolean;
}

export interface LaravelSettings {
  /** Returns nothing for a token that is unknown, has expired, or is not for `IAM_ADMIN_AUDIENCE`. */
  clientOf?: (token: string) => LaravelClient | undefined;
  /** Servers after 1.4.0 read the tenant from the URL, and ignore the one in the body. */
  tenantIn?: 'body' | 'url';
  /** All clients share this many requests. */
  rateLimit?: number;
  policyVersionOf?: (organizationId: string | null) => number;
}

const range = (from: number, to: number) => Array.from({ length: to - from + 1 }, (_, index) => from + index);

/** What Laravel 12 removes from both ends of a string: white space, NUL, and its invisible characters. */
export const TRIMMED = [
  ...[
    0, 0x20, 0x85, 0xa0, 0xad, 0x34f, 0x61c, 0x115f, 0x1160, 0x1680, 0x17b4, 0x17b5, 0x180e, 0x2028, 0x2029,
  ],
  ...[0x202f, 0x2800, 0x3000, 0x3164, 0xfeff, 0xffa0, 0x1d159, 0xe0020],
  ...[
    range(9, 13),
    range(0x2000, 0x200f),
    range(0x205f, 0x2065),
    range(0x206a, 0x206f),
    range(0x1d173, 0x1d17a),
  ].flat(),
].map((code) => String.fromCodePoint(code));
const ENDS = new RegExp(`^[${TRIMMED.join('')}]+|[${TRIMMED.join('')}]+$`, 'gu');

/** Laravel's middleware trims each string, and then turns an empty one into null. */
const cleaned = (input: unknown) =>
  JSON.parse(JSON.stringify(input), (_, value) =>
    typeof value === 'string' ? value.replace(ENDS, '') || null : value,
  );

/** A stand-in for Laravel IAM's two decision routes. A test replays the real server's answers against it. */
export async function serveLaravelIam(
  engine: Pick<AuthorizationEngine, 'check'>,
  {
    clientOf = (token) => (token === 't' ? { may: ['check', 'explain'] } : undefined),
    tenantIn = 'body',
    rateLimit = Infinity,
    policyVersionOf = () => 3,
  }: LaravelSettings = {},
) {
  const answers = new Map<string, { request: string; answer: [number, unknown] }>();
  let requests = 0;

  async function decide(body: any, tenantOfUrl: string | null, explain: boolean): Promise<[number, unknown]> {
    if ([body.subject?.id, body.permission].some((text) => !text || Buffer.byteLength(text) > 255))
      return [422, {}];
    const organization = tenantIn === 'url' ? tenantOfUrl : body.organization;
    // It does not read explain, properties or min_policy_version from the body.
    const query = DecisionQuery.fromJSON({
      ...body,
      organization,
      explain,
      properties: null,
      min_policy_version: null,
    });
    const decision = (await engine.check(query)).toJSON();
    return [
      200,
      {
        data: {
          ...decision,
          policy_version: policyVersionOf(query.organizationId),
          explanation: ['because'],
        },
      },
    ];
  }

  return serve(async (body, { url = '', headers }) => {
    const [, route, search] = /^\/api\/iam\/v1\/decisions\/(check|explain)(\?.*)?$/.exec(url) ?? [];
    if (!route) return [404, {}];
    if (++requests > rateLimit) return [429, {}];
    const client = clientOf(headers.authorization?.replace('Bearer ', '') ?? '');
    if (!client) return [401, {}];
    const tenantOfUrl = cleaned(new URLSearchParams(search).get('organization'));
    if (!client.may.includes(route) || (client.isBoundToTenant && tenantOfUrl)) return [403, {}];
    const [key, request] = [headers['idempotency-key'] as string, url + JSON.stringify(body)];
    const used = answers.get(key);
    if (!key || (used && used.request !== request)) return [422, {}];
    const answer = used?.answer ?? (await decide(cleaned(body), tenantOfUrl, route === 'explain'));
    answers.set(key, { request, answer });
    return answer;
  });
}
