import { shownUrl } from '../../sdk/network/request-url.js';
import { build, type Context } from '../context.js';
import type { Definition } from '../loading/definition.js';
import { sliceVariables, WHOLE, type Slice } from '../slice.js';
import { stringifyJson } from '../values/json.js';
import { endpoint } from './endpoint.js';
import type { Reply } from './reply.js';
import type { RequestParts } from './request-parts.js';
import { requestTemplates } from './request-templates.js';
import { send, type Call } from './send.js';

export interface Order extends Pick<Call, 'isDownload' | 'isProbe'> {
  slice?: Slice;
  token?: unknown;
  /** Replaces the requester's path. */
  link?: string;
  /** From the paginator, the router and the cursor. */
  parts?: RequestParts[];
  /** Whether an earlier answer to the same request will do. */
  mayBeCached?: boolean;
}

export type Requester = (order?: Order) => Promise<Reply>;

export function httpRequester(definition: Definition, context: Context): Requester {
  const { session, owner } = context;
  definition.choice('type', ['HttpRequester'], 'HttpRequester');
  const method = definition.choice('http_method', ['GET', 'POST'], 'GET');
  const target = endpoint(definition, session);
  const ownParts = requestTemplates(definition);
  const errorHandler = build('errorHandler', definition.child('error_handler', {}), context);
  const authentication = definition.optionalChild('authenticator');
  const authenticator =
    authentication &&
    build('authenticator', authentication, { ...context, baseUrl: () => target.base() });
  const usesCache = () => definition.flag('use_cache', session.parents.has(owner.name));

  return ({ slice = WHOLE, token, link, parts = [], mayBeCached, ...manner } = {}) => {
    const scope = {
      ...sliceVariables(slice),
      next_page_token: token === undefined ? null : { next_page_token: token },
    };
    const { url, isTrusted } = target.resolve(scope, link);
    const basics = { ...manner, method, url, errorHandler, service: `The API of "${owner.name}"` };
    // A header or parameter can hold a key just as the authenticator does, so none of them goes.
    const call: Call = isTrusted
      ? { ...basics, parts: [ownParts(scope), ...parts], authenticator }
      : { ...basics, parts, credentialsWithheld: true };
    if (!mayBeCached || !usesCache()) return send(session, call);
    return session.cache.through(stringifyJson([owner.name, method, url, call.parts]), () =>
      send(session, call),
    );
  };
}

/** Notes that the manifest let an error pass, so that the read does not count as complete. */
export function noteIfIgnored(
  { session, owner }: Context,
  { isOk, isIgnored, response }: Reply,
): void {
  if (isOk && !isIgnored) return;
  session.noteGap(
    'ignored',
    `The manifest ignores an error (${response.status}) of "${owner.name}" at ${shownUrl(response.url)}.`,
  );
}
