import { api, type Connector, type Draft, type Source } from '../api/client.js';
import { MASK } from '../api/mask.js';
import { useSource } from '../api/queries.js';
import { asValues, type Values } from '../schema-form/field-schema.js';
import { ConsentNotice } from '../source/consent-notice.js';

interface Props {
  connector: Connector;
  draft: Draft;
  setConfig: (change: (config: Values) => Values) => void;
  attempt: <Result>(request: () => Promise<Result>) => Promise<Result>;
}

const UNTESTED = '"Test connection" tells whether the provider accepts it.';

const STATES = {
  none: { tone: 'calm', title: 'Give consent, or enter a refresh token' },
  given: { tone: 'good', title: 'Consent is given' },
  typed: { tone: 'calm', title: 'A refresh token is entered', children: UNTESTED },
  stored: { tone: 'calm', title: 'A refresh token is stored', children: UNTESTED },
  refused: { tone: 'bad', title: 'The provider refuses the stored consent' },
  otherClient: { tone: 'warn', title: 'The consent was given to another OAuth client' },
} as const;

const STAND_IN = 'consent:';

/** The client that each consent of this visit was for, by its id. It outlives a trip to the builder. */
const consentedClients = new Map<string, string>();

function identifyClient(config: Values): string {
  const { app, clientId, tokenUrl } = asValues(config.auth);
  return JSON.stringify([app, clientId, tokenUrl]);
}

function classifyConsent(config: Values, saved?: Source): keyof typeof STATES {
  const { refreshToken } = asValues(config.auth);
  if (typeof refreshToken !== 'string' || !refreshToken) return 'none';
  const client = identifyClient(config);
  if (refreshToken.startsWith(STAND_IN)) {
    const consented = consentedClients.get(refreshToken.slice(STAND_IN.length));
    if (consented) return consented === client ? 'given' : 'otherClient';
  }
  if (refreshToken !== MASK) return 'typed';
  if (saved && identifyClient(saved.config) !== client) return 'otherClient';
  return saved?.failure?.needsConsent ? 'refused' : 'stored';
}

/** Gets a refresh token for a config that is not saved yet, and puts its stand-in into the form. */
export function DraftConsent({ connector, draft, setConfig, attempt }: Props) {
  const saved = useSource(draft.sourceId).data;
  const { type, grant } = asValues(draft.config.auth);
  const needsPerson = type === 'oauth2' && grant !== 'client_credentials';
  if (!needsPerson || !connector.capabilities.includes('oauth')) return null;

  async function start() {
    const started = await attempt(() => api().startDraftConsent(connector.type, draft));
    consentedClients.set(started.id, identifyClient(draft.config));
    return started;
  }

  const state = classifyConsent(draft.config, saved);
  return (
    <ConsentNotice
      {...STATES[state]}
      start={start}
      onGranted={(token) =>
        setConfig((config) => ({
          ...config,
          auth: { ...asValues(config.auth), refreshToken: token },
        }))
      }
    />
  );
}
