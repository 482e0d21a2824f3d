import { z } from 'zod';
import { loadManifest, type Manifest } from '../../manifest/loading/load-manifest.js';
import { ConnectorError } from '../../base/errors.js';
import { destination } from '../../sdk/contract/fields.js';
import { mappingFields } from '../../sdk/records/mapping-fields.js';

const object = z.record(z.string(), z.unknown());

/** The fields that every connector made of a manifest has. */
export const selectionFields = {
  streams: z
    .array(z.string().min(1))
    .optional()
    .describe('The streams to sync. The default is all of them.'),
  documents: z
    .record(z.string(), z.strictObject(mappingFields))
    .optional()
    .describe('By stream name, how a record becomes a document. "*" stands for all other streams.'),
};

let latest: { text: string; manifest: Manifest } | undefined;

/** One request parses, masks and compares a config, and each step needs its manifest. */
export function manifestOf(given: string | Record<string, unknown>): Manifest {
  if (typeof given !== 'string') return loadManifest(given);
  if (latest?.text !== given) latest = { text: given, manifest: loadManifest(given) };
  return latest.manifest;
}

const manifest = z.union([z.string().min(1), object]).superRefine((given, context) => {
  try {
    manifestOf(given);
  } catch (error) {
    if (!(error instanceof ConnectorError)) throw error;
    context.addIssue({ code: 'custom', message: error.message });
  }
});

export const airbyteConfig = z.strictObject({
  manifest: destination(manifest, 'The connector manifest, as YAML text or as an object.').meta({
    multiline: true,
  }),
  config: destination(object.default({}), "The values that the manifest's spec asks for.").meta({
    holdsSecrets: true,
  }),
  ...selectionFields,
});

export type AirbyteConfig = z.infer<typeof airbyteConfig>;
export type SourceConfig = Omit<AirbyteConfig, 'manifest'>;
