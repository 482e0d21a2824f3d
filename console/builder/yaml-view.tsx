import { Input } from '@mantine/core';
import { useState } from 'react';
import { toYaml } from '../../src/base/yaml.js';
import { toApiError } from '../api/errors.js';
import { MASK } from '../api/mask.js';
import type { FieldSchema, Values } from '../schema-form/field-schema.js';
import CodeEditor from '../ui/code-editor.js';
import { maskSecrets } from './config-secrets.js';
import { parseMapping } from './yaml-files.js';

interface Props {
  schema: FieldSchema;
  first: Values;
  onChange: (config: Values) => void;
  /** Why the text is no config, while that is so. */
  error: string | undefined;
  onError: (error: string | undefined) => void;
}

function toView(schema: FieldSchema, config: Values) {
  const { masked, unmask } = maskSecrets(schema, config);
  return { text: Object.keys(masked).length > 0 ? toYaml(masked) : '', unmask };
}

/** The whole config as text. A secret is in sight only until the editor loses the focus. */
export function YamlView({ schema, first, onChange, error, onError }: Props) {
  const [{ text, unmask }, setView] = useState(() => toView(schema, first));

  function type(typed: string) {
    setView({ text: typed, unmask });
    try {
      onChange(unmask(parseMapping(typed)));
      onError(undefined);
    } catch (error) {
      onError(toApiError(error).message);
    }
  }

  function hideTypedSecrets() {
    if (error !== undefined) return;
    const typed = parseMapping(text);
    const view = toView(schema, unmask(typed));
    // Without a new secret, the text stays as the user laid it out.
    if (view.text !== toYaml(typed)) setView(view);
  }

  return (
    <Input.Wrapper
      error={error}
      errorProps={{ mt: 6 }}
      description={`${MASK} stands for a secret. Leave it to keep the secret, or type over it.`}
      descriptionProps={{ mt: 6 }}
      onBlur={hideTypedSecrets}
    >
      <CodeEditor label="Config as YAML" lines={20} value={text} onChange={type} />
    </Input.Wrapper>
  );
}
