import { serve } from '../../support/http-server.js';
import { startS3 } from '../../support/s3-server.js';
import { atEnd } from '../../support/scratch.js';

export async function bucketOf(count) {
  const s3 = await startS3();
  atEnd(() => s3.close());
  for (let n = 1; n <= count; n++) s3.put(`notes/${n}.md`, `# Note ${n}\n\nSome **bold** text.`);
  return s3;
}

/** Makes a bucket's downloads wait until the function that it returns is called. */
export function stall(s3) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  s3.intercept = ({ operation }) => (operation === 'get' ? released : undefined);
  return () => release();
}

export async function site(handler) {
  const server = await serve(handler);
  atEnd(server.close);
  return server;
}

/** An API of two records that wants a bearer token, and an OAuth provider that always consents. */
export const guardedApi = (token = 'the-access-token') =>
  site(({ path, query, headers }) => {
    if (path === '/authorize') {
      const back = `${query.redirect_uri}?code=granted&state=${query.state}`;
      return { status: 302, headers: { location: back } };
    }
    if (path === '/token') {
      return { json: { access_token: token, refresh_token: 'the-refresh-token', expires_in: 600 } };
    }
    if (headers.authorization !== `Bearer ${token}`) return { status: 401, json: {} };
    const items = [
      { id: 1, title: 'First article' },
      { id: 2, title: 'Second article' },
    ];
    return { json: { items } };
  });

/** A manifest for `guardedApi`. */
export const manifestFor = (url) => `# Our articles
version: 6.0.0
type: DeclarativeSource
check: { type: CheckStream, stream_names: [articles] }
streams:
  - type: DeclarativeStream
    name: articles
    primary_key: id
    retriever:
      type: SimpleRetriever
      requester:
        type: HttpRequester
        url_base: ${url}
        path: /articles
        authenticator: { type: BearerAuthenticator, api_token: "{{ config.token }}" }
      record_selector:
        type: RecordSelector
        extractor: { type: DpathExtractor, field_path: [items] }
spec:
  type: Spec
  connection_specification:
    type: object
    properties: { token: { type: string, airbyte_secret: true } }
`;
