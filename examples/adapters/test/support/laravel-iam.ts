import { DecisionQuery, type AuthorizationEngine } from 'iam-contracts';
import { serve } from './http.js';

/** A stand-in for Laravel IAM's two decision routes, as strict as their middleware and controller. */
export async function serveLaravelIam(
  engine: Pick<AuthorizationEngine, 'check'>,
  isLive = (token: string) => token === 't',
) {
  const answers = new Map<string, { request: string; answer: [number, unknown] }>();

  async function decide(body: any, explain: boolean): Promise<[number, unknown]> {
    if ([body.subject?.id, body.permission].some((text) => !text || Buffer.byteLength(text) > 255))
      return [422, {}];
    // It reads neither `explain` nor `min_policy_version` from the body.
    const decision = (
      await engine.check(DecisionQuery.fromJSON({ ...body, explain, min_policy_version: null }))
    ).toJSON();
    return [200, { data: { ...decision, policy_version: 3, explanation: explain ? ['because'] : [] } }];
  }

  return serve(async (body, { url = '', headers }) => {
    const [, route] = /^\/api\/iam\/v1\/decisions\/(check|explain)$/.exec(url) ?? [];
    if (!route) return [404, {}];
    if (!isLive(headers.authorization?.replace('Bearer ', '') ?? '')) return [401, {}];
    const [key, request] = [headers['idempotency-key'] as string, url + JSON.stringify(body)];
    const used = answers.get(key);
    if (!key || (used && used.request !== request)) return [422, {}];
    const answer = used?.answer ?? (await decide(body, route === 'explain'));
    answers.set(key, { request, answer });
    return answer;
  });
}
