import { readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { secretPaths, specificationOf } from '../../manifest/config/secrets.js';
import { checkComponents } from '../../manifest/source.js';
import { dictOf, isTruthy } from '../../manifest/values/value.js';
import { decodeText } from '../../sdk/text/decode.js';
import type { Connector } from '../../sdk/contract/connector.js';
import { ConnectorError, messageOf } from '../../base/errors.js';
import { destination } from '../../sdk/contract/fields.js';
import { manifestOf, selectionFields, type SourceConfig } from './config.js';
import { airbyte } from './index.js';
import { specForm } from './spec-form.js';

const YAML_ENDING = /\.ya?ml$/i;

/** Keeps only the text, since hundreds of parsed manifests would fill much memory. */
function toConnector(name: string, text: string): Connector<SourceConfig> {
  const manifest = manifestOf(text);
  checkComponents(manifest);
  const title = name.replace(
    /(^|-)(.)/g,
    (_, dash: string, letter: string) => (dash && ' ') + letter.toUpperCase(),
  );
  const form = specForm(
    specificationOf(manifest),
    isTruthy(dictOf(manifest.root.spec).config_normalization_rules),
  );
  return {
    type: `airbyte-${name}`,
    title,
    description: `The records of ${title}, read through its Airbyte manifest.`,
    config: z.strictObject({
      config: destination(form, `The settings of ${title}.`).prefault({}),
      ...selectionFields,
    }),
    capabilities: airbyte.capabilities,
    secretPaths: ({ config }) =>
      secretPaths(manifestOf(text), config).map((path) => ['config', ...path]),
    async connect(config, context) {
      const { ManifestConnection } = await import('./connection.js');
      return new ManifestConnection(manifestOf(text), config, context);
    },
  };
}

/** Nothing for an entry that is no manifest, such as the folder of a connector in Python. */
async function manifestText(folder: string, entry: string): Promise<string | undefined> {
  const path = YAML_ENDING.test(entry) ? join(folder, entry) : join(folder, entry, 'manifest.yaml');
  const found = await stat(path).catch(() => undefined);
  return found?.isFile() ? decodeText(await readFile(path)) : undefined;
}

/** Each `NAME.yaml` and `NAME/manifest.yaml` in the folder, as the connector `airbyte-NAME`. */
export async function manifestConnectors(
  folder: string,
  onRefused: (name: string, message: string) => void = () => undefined,
): Promise<Connector[]> {
  const entries = await readdir(folder).catch((error: unknown) => {
    throw new ConnectorError('config', `Cannot read the folder of manifests: ${messageOf(error)}.`);
  });
  const connectors = new Map<string, Connector>();
  for (const entry of entries.filter((name) => !name.startsWith('.')).sort()) {
    const name = entry
      .replace(YAML_ENDING, '')
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-');
    try {
      const text = await manifestText(folder, entry);
      if (text === undefined) continue;
      if (connectors.has(name))
        throw new Error(`Another manifest already has the name ${name}. Rename ${entry}.`);
      connectors.set(name, toConnector(name, text));
    } catch (error) {
      onRefused(name, messageOf(error));
    }
  }
  return [...connectors.values()];
}
