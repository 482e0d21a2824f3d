import { CORE_SCHEMA, defineScalarTag, load, mergeTag, NOT_RESOLVED } from 'js-yaml';
import { toYamlError } from '../../base/yaml.js';
import { ManifestError } from './manifest-error.js';

export const MAX_DEPTH = 200;

// Airbyte reads manifests with PyYAML, to which `yes` and `off` are booleans but `y` and `n` are not.
const booleans = defineScalarTag('tag:yaml.org,2002:bool', {
  implicit: true,
  implicitFirstChars: [...'tTfFyYnNoO'],
  identify: (value) => typeof value === 'boolean',
  resolve(text) {
    if (/^([Tt]rue|TRUE|[Yy]es|YES|[Oo]n|ON)$/.test(text)) return true;
    return /^([Ff]alse|FALSE|[Nn]o|NO|[Oo]ff|OFF)$/.test(text) ? false : NOT_RESOLVED;
  },
});

const schema = CORE_SCHEMA.withTags(booleans, mergeTag);

export function parseYaml(text: string): unknown {
  try {
    // `json` lets the last of two equal keys win, again as in PyYAML.
    return load(text, { schema, json: true, maxDepth: MAX_DEPTH });
  } catch (error) {
    const { line, reason } = toYamlError(error);
    throw new ManifestError({ path: [], line }, `It is not valid YAML: ${reason}`);
  }
}
