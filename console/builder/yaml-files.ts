import { toYaml } from '../../src/base/yaml.js';
import { withVariables } from '../schema-form/config-secrets.js';
import { isValues, asValues, type FieldSchema, type Values } from '../schema-form/field-schema.js';
import { parseMapping } from '../schema-form/parse-mapping.js';
import { BUILDABLE } from '../source-form/buildable.js';

/** The API takes no larger body. */
const MAX_FILE_BYTES = 4 * 1024 ** 2;

async function readText(file: File): Promise<string> {
  if (file.size > MAX_FILE_BYTES) throw new Error('The file is larger than 4 MB.');
  const bytes = new Uint8Array(await file.arrayBuffer());
  // PowerShell and Notepad can save UTF-16.
  const encoding = { 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0] ?? 0];
  return new TextDecoder(encoding).decode(bytes);
}

/** Reads a manifest, a source file, or the bare config of a `rest` source. */
export async function importFile(file: File): Promise<{ type: string; config: Values }> {
  const text = await readText(file);
  const { type, config, ...fields } = parseMapping(text);
  if (typeof type === 'string' && Object.hasOwn(BUILDABLE, type) && isValues(config))
    return { type, config };
  if (fields.streams ?? fields.dynamic_streams)
    return { type: 'airbyte', config: { manifest: text } };
  if (fields.url) return { type: 'rest', config: fields };
  throw new Error('The file is neither a manifest nor a source of type rest or airbyte.');
}

/** A manifest goes out as it was written. Any other config becomes a file for `headwater sync`. */
export function exportFile(type: string, schema: FieldSchema, config: Values) {
  const { manifest } = config;
  if (type === 'airbyte') {
    return {
      name: 'manifest.yaml',
      text: typeof manifest === 'string' ? manifest : toYaml(asValues(manifest)),
    };
  }
  return {
    name: 'source.yaml',
    text: toYaml({ type, config: withVariables(schema, config) }),
  };
}
