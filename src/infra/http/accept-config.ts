import type { JsonObject } from '../../base/json.js';
import { setAt, type Configurable, type Path } from '../secrets/config-marks.js';
import {
  changedDestination,
  restoreSecrets,
  restoreUrlSecrets,
  secretPathsOf,
  stringsIn,
} from '../secrets/config-secrets.js';
import { MASK, Redactor } from '../secrets/redactor.js';
import { openBox, SEALED_PREFIX } from '../secrets/sealed-boxes.js';
import { isMaskedUrl } from '../secrets/url-secrets.js';
import type { Vault } from '../secrets/vault.js';
import { fieldErrors, invalid } from './api-error.js';

interface Options {
  vault: Vault;
  tenantId: string;
  /** Where the config stands in the request. */
  field: string;
  /** Lends the secrets that are masked or left out. */
  saved?: JsonObject;
  /** Changes the draft once its boxes are open. */
  adapt?: (draft: JsonObject) => void;
}

export const refuseFields = (field: string, paths: Path[], message: string) =>
  invalid(paths.map((path) => ({ path: [field, ...path].join('.'), message })));

const isWithin = (path: Path, parent: Path) =>
  parent.every((field, index) => path[index] === field);

async function openBoxes(
  draft: JsonObject,
  redactor: Redactor,
  { vault, tenantId, field }: Options,
): Promise<Path[]> {
  const boxes = stringsIn(draft).filter(({ text }) => text.startsWith(SEALED_PREFIX));
  for (const { path, text } of boxes) {
    const secret = await openBox(vault, tenantId, text);
    if (secret === undefined) {
      const message =
        'The sealed secret cannot be decrypted. Seal it with the key from GET /v1/sealing-key';
      throw refuseFields(field, [path], message);
    }
    redactor.add(secret);
    setAt(draft, path, secret);
  }
  return boxes.map(({ path }) => path);
}

function checkSecretFields(field: string, config: JsonObject, secrets: Path[], unsealed: Path[]) {
  // Any other field is shown again, and would tell whoever relays a box what is in it.
  const exposed = unsealed.filter((path) => !secrets.some((secret) => isWithin(path, secret)));
  if (exposed.length > 0) {
    throw refuseFields(
      field,
      exposed,
      'This field is not a secret, so it cannot take a sealed value',
    );
  }

  // Under a new name, a mask can stand in a field that is no secret.
  const masks = stringsIn(config).filter(({ path, text }) => {
    if (text.trim() === MASK || isMaskedUrl(text)) return true;
    return text.includes(MASK) && secrets.some((secret) => isWithin(path, secret));
  });
  if (masks.length === 0) return;
  throw refuseFields(
    field,
    masks.map(({ path }) => path),
    'This is the mask of a hidden secret, but none is stored for this field and host. Enter the secret itself',
  );
}

/**
 * Turns a config as a user sends it into one that is valid and has its secrets. A null field is
 * left out. `restored` names the secret fields that were taken from the saved config.
 */
export async function acceptConfig(
  kind: Configurable,
  given: JsonObject,
  options: Options,
): Promise<{ config: JsonObject; restored: Path[] }> {
  const { field, saved } = options;
  const draft = structuredClone(given);
  const redactor = new Redactor();
  const unsealed = await openBoxes(draft, redactor, options);
  options.adapt?.(draft);
  const restoredUrls = saved ? restoreUrlSecrets(kind, saved, draft) : [];
  const restored = saved ? restoreSecrets(kind, saved, draft) : [];
  const present = Object.entries(draft).filter(([, value]) => value !== null);

  const parsed = kind.config.safeParse(Object.fromEntries(present));
  if (!parsed.success) {
    throw invalid(fieldErrors(parsed.error.issues, [field]).map((it) => redactor.redactError(it)));
  }
  const config = parsed.data as JsonObject;
  checkSecretFields(field, config, secretPathsOf(kind, config), unsealed);

  const moved = saved && changedDestination(kind, saved, config);
  const kept = [...restored, ...restoredUrls];
  if (moved && kept.length > 0) {
    throw refuseFields(field, kept, `Enter this secret again, as ${moved} has changed`);
  }
  return { config, restored };
}
