import { Input } from '@mantine/core';
import { useState } from 'react';
import { toYaml } from '../../src/base/yaml.js';
import { toApiError } from '../api/errors.js';
import type { Values } from '../schema-form/field-schema.js';
import CodeEditor from '../ui/code-editor.js';
import { parseMapping } from './yaml-files.js';

interface Props {
  first: Values;
  onChange: (config: Values) => void;
  /** Why the text is no config, while that is so. */
  error: string | undefined;
  onError: (error: string | undefined) => void;
}

/** The whole config as text. */
export function YamlView({ first, onChange, error, onError }: Props) {
  const [text, setText] = useState(() => (Object.keys(first).length > 0 ? toYaml(first) : ''));

  function type(typed: string) {
    setText(typed);
    try {
      onChange(parseMapping(typed));
      onError(undefined);
    } catch (error) {
      onError(toApiError(error).message);
    }
  }

  return (
    <Input.Wrapper error={error} errorProps={{ mt: 6 }}>
      <CodeEditor label="Config as YAML" lines={20} value={text} onChange={type} />
    </Input.Wrapper>
  );
}
