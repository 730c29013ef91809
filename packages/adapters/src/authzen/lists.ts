import { ContractError, ResourceRef, type AuthorizationEngine, type SubjectRef } from 'iam-contracts';
import * as authzen from 'iam-contracts/authzen';
import type { AuthZenEndpoints, AuthZenSearch } from './options.js';

export function authZenLists(
  post: (route: keyof AuthZenEndpoints, body: object) => Promise<unknown>,
  search: AuthZenSearch | undefined,
): Omit<AuthorizationEngine, 'check'> {
  const maxPages = search?.maxPages ?? 1000;

  async function* everyPage<Ref extends SubjectRef | ResourceRef>(
    types: readonly string[] | undefined,
    pageOf: (type: string, pageToken: string | null) => Promise<authzen.SearchPage<Ref>>,
  ): AsyncIterable<Ref> {
    if (types === undefined) throw new ContractError('unsupported', 'this AuthZEN server has no search');
    for (const type of types) {
      const [ids, tokens] = [new Set<string>(), new Set<string | null>()];
      let token: string | null = null;
      do {
        if (tokens.has(token)) throw new Error('the server repeats a page');
        if (tokens.add(token).size > maxPages)
          throw new ContractError('limit_exceeded', `the search has over ${maxPages} pages`);
        const page: authzen.SearchPage<Ref> = await pageOf(type, token);
        const stray = page.results.find((ref) => ref.type !== type);
        if (stray) throw new Error(`a search for ${type} returned ${stray.type}`);
        for (const ref of page.results) if (ids.size < ids.add(String(ref)).size) yield ref;
        token = page.nextToken;
      } while (token !== null);
    }
  }

  return {
    listSubjects: (relation, type, id, options) =>
      everyPage(search?.subjectTypes, async (subjectType, pageToken) => {
        const request = authzen.toSubjectSearchRequest({
          ...options,
          organizationId: options?.organizationId ?? null,
          subjectType,
          relation,
          resource: new ResourceRef(type, id),
          pageToken,
        });
        return authzen.fromSubjectSearchResponse(await post('search/subject', request));
      }),
    listResources: (subject, relation, options) =>
      everyPage(search?.resourceTypes, async (resourceType, pageToken) => {
        const request = authzen.toResourceSearchRequest({
          ...options,
          organizationId: options?.organizationId ?? null,
          subject,
          relation,
          resourceType,
          pageToken,
        });
        return authzen.fromResourceSearchResponse(await post('search/resource', request));
      }),
  };
}
