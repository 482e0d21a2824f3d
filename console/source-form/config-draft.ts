import type { Connector, Draft, Source } from '../api/client.js';
import { MASK } from '../api/mask.js';
import { entered } from '../schema-form/entered.js';
import { isValues, asValues, type Values } from '../schema-form/field-schema.js';

/** To the service, a secret that is left out is kept. Only null removes it. */
function withRemovedSecrets(saved: Values, config: Values): Values {
  if (saved.type !== config.type) return config;
  const result = { ...config };
  for (const [name, stored] of Object.entries(saved)) {
    const value = config[name];
    if (stored === MASK && value === undefined) result[name] = null;
    if (isValues(value)) result[name] = withRemovedSecrets(asValues(stored), value);
  }
  return result;
}

/** A form's config, ready to be tried or saved. A saved source lends its secrets. */
export function toDraft(connector: Connector, values: Values, saved?: Source): Draft {
  const config = entered(connector.configSchema, values);
  if (!saved) return { config };
  const emptied = Object.keys(saved.config).map((name) => [name, null] as const);
  return {
    config: { ...Object.fromEntries(emptied), ...withRemovedSecrets(saved.config, config) },
    sourceId: saved.id,
  };
}
