import { api, type Connector, type Draft } from '../api/client.js';
import { asValues, type Values } from '../schema-form/field-schema.js';
import { ConsentNotice } from '../source/consent-notice.js';

interface Props {
  connector: Connector;
  draft: Draft;
  setConfig: (change: (config: Values) => Values) => void;
  attempt: <Result>(request: () => Promise<Result>) => Promise<Result>;
}

/** Gets a refresh token for a config that is not saved yet, and puts its stand-in into the form. */
export function DraftConsent({ connector, draft, setConfig, attempt }: Props) {
  const { type, grant, refreshToken } = asValues(draft.config.auth);
  const needsPerson = type === 'oauth2' && grant !== 'client_credentials';
  if (!needsPerson || !connector.capabilities.includes('oauth')) return null;
  return (
    <ConsentNotice
      tone={refreshToken ? 'good' : 'calm'}
      title={refreshToken ? 'Consent is given' : 'Give consent, or enter a refresh token'}
      start={() => attempt(() => api().startDraftConsent(connector.type, draft))}
      onGranted={(token) =>
        setConfig((config) => ({
          ...config,
          auth: { ...asValues(config.auth), refreshToken: token },
        }))
      }
    />
  );
}
