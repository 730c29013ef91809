import type { BatchAuthorizationEngine } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import { serve } from './http.js';

async function pageOf(list: AsyncIterable<any>, type: string, token: string | null | undefined) {
  const [all, from] = [[] as any[], Number(token)];
  for await (const ref of list) if (ref.type === type) all.push(ref);
  return authzen.toSearchResponse({
    results: all.slice(from, from + 50),
    nextToken: from + 50 < all.length ? `${from + 50}` : null,
  });
}

async function answerAuthZen(engine: BatchAuthorizationEngine, route: string | undefined, body: unknown) {
  if (route === '/access/v1/evaluation')
    return authzen.toEvaluationResponse(await engine.check(authzen.fromEvaluationRequest(body)));
  if (route === '/access/v1/evaluations') {
    const batch = authzen.fromBatchRequest(body);
    return authzen.toBatchResponse(await engine.checkAll(batch.queries), batch);
  }
  if (route === '/access/v1/search/subject') {
    const { relation, resource, subjectType, organizationId, pageToken } =
      authzen.fromSubjectSearchRequest(body);
    return pageOf(
      engine.listSubjects(relation, resource.type, resource.id, { organizationId }),
      subjectType,
      pageToken,
    );
  }
  const { subject, relation, resourceType, organizationId, pageToken } =
    authzen.fromResourceSearchRequest(body);
  return pageOf(engine.listResources(subject, relation, { organizationId }), resourceType, pageToken);
}

/** A stand-in for an AuthZEN server. */
export function serveAuthZen(engine: BatchAuthorizationEngine) {
  return serve(async (body, { url }) => [200, await answerAuthZen(engine, url, body)]);
}
