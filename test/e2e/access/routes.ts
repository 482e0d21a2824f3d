// Who may call which route. A route that is in no list here must refuse every key but a full admin's.

export const PUBLIC = [
  'GET /health',
  'GET /ready',
  'GET /v1/oauth/callback',
  'POST /v1/push/{token}',
];

export const FOR_OPERATOR = [
  / \/v1\/tenants/,
  / \/v1\/oauth-apps/,
  /^GET \/v1\/(caller|connectors)$/,
];

export const FOR_PEOPLE = [
  'GET /v1/documents',
  'GET /v1/documents/{id}',
  'GET /v1/documents/{id}/text',
  'GET /v1/documents/{id}/chunks',
  'GET /v1/documents/{id}/original',
  'GET /v1/readers',
  'POST /v1/search',
];

export const FOR_READERS = [...FOR_PEOPLE, 'GET /v1/changes'];

/** They name nothing, and answer an admin of some knowledge bases with what is in those alone. */
export const FOR_LIMITED_ADMINS = [
  'GET /v1/caller',
  'GET /v1/connectors',
  'GET /v1/destination-types',
  'GET /v1/destinations',
  'GET /v1/documents',
  'GET /v1/keys',
  'GET /v1/knowledge-bases',
  'GET /v1/oauth-apps',
  'GET /v1/readers',
  'GET /v1/sealing-key',
  'GET /v1/sources',
  'GET /v1/webhooks',
  'POST /v1/search',
];

export const destinationAt = (url) => ({
  type: 'qdrant',
  config: { url },
  embedding: { url, model: 'none' },
  paused: true,
});

/** Bodies that pass validation. Each reaches for what is `hidden`, or for the default that is. */
export function bodyFor(route: string, hidden) {
  if (route.startsWith('POST /v1/connectors/')) return { config: {}, sourceId: hidden.sources };
  const destination = destinationAt(hidden.receiverUrl);
  return {
    'POST /v1/destinations': destination,
    'POST /v1/destinations/dry-run': destination,
    'POST /v1/destinations/test': {
      ...destination,
      knowledgeBase: 'mine',
      destinationId: hidden.destinations,
    },
    'POST /v1/keys': {},
    'POST /v1/search': { query: 'zeppelin' },
    'POST /v1/sources': { type: 'memory', config: { remote: 'none' }, schedule: null },
    'POST /v1/webhooks': { url: hidden.receiverUrl },
    'PATCH /v1/knowledge-bases/{name}': { search: false },
  }[route];
}
