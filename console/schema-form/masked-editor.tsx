import { useState } from 'react';
import { toYaml } from '../../src/base/yaml.js';
import { toApiError } from '../api/errors.js';
import CodeEditor from '../ui/code-editor.js';
import { maskSecrets } from './config-secrets.js';
import type { FieldSchema, Values } from './field-schema.js';
import { parseMapping } from './parse-mapping.js';

interface Props {
  label: string;
  lines: number;
  /** Tells the secrets of the fields that it knows. Those of any other are told by their names. */
  schema: FieldSchema;
  /** Text is what was typed before, and did not parse. */
  first: Values | string;
  onChange: (values: Values) => void;
  onInvalid: (error: string, typed: string) => void;
}

function toView(schema: FieldSchema, values: Values | string) {
  if (typeof values === 'string') return { text: values, unmask: (typed: Values) => typed };
  const { masked, unmask } = maskSecrets(schema, values);
  return { text: Object.keys(masked).length > 0 ? toYaml(masked) : '', unmask };
}

/** A mapping as YAML. A secret is in sight only until the editor loses the focus. */
export default function MaskedEditor({ label, lines, schema, first, onChange, onInvalid }: Props) {
  const [{ text, unmask }, setView] = useState(() => toView(schema, first));
  const [parsed, setParsed] = useState<Values>();

  function type(typed: string) {
    setView({ text: typed, unmask });
    try {
      const values = parseMapping(typed);
      setParsed(values);
      onChange(unmask(values));
    } catch (error) {
      setParsed(undefined);
      onInvalid(toApiError(error).message, typed);
    }
  }

  function hideTypedSecrets() {
    if (!parsed) return;
    const view = toView(schema, unmask(parsed));
    // Without a new secret, the text stays as the user laid it out.
    if (view.text !== toYaml(parsed)) setView(view);
  }

  return (
    <div onBlur={hideTypedSecrets}>
      <CodeEditor label={label} lines={lines} value={text} onChange={type} />
    </div>
  );
}
