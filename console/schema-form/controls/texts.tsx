import { Autocomplete, CloseButton, PasswordInput, Textarea, TextInput } from '@mantine/core';
import { useState, type ChangeEvent } from 'react';
import { MASK } from '../../api/mask.js';
import { branchesOf, type FieldSchema } from '../field-schema.js';
import { asText, type ControlProps } from './control-props.js';

type Typing = ChangeEvent<HTMLInputElement | HTMLTextAreaElement>;

const VERBATIM = { autoComplete: 'off', autoCapitalize: 'off', spellCheck: false };
const AREA = {
  className: 'field-wide',
  rows: 4,
  resize: 'vertical',
  styles: { input: { fontFamily: 'var(--mantine-font-family-monospace)' } },
} as const;
const HINTS: Record<string, string> = { uri: 'https://', date: 'YYYY-MM-DD' };

const placeholderOf = (schema: FieldSchema) =>
  asText(schema.default ?? schema.examples?.[0]) || HINTS[branchesOf(schema)[0]?.format ?? ''];

export function TextControl({ schema, value, onChange, input }: ControlProps) {
  const props = { ...input, ...VERBATIM, value: asText(value), placeholder: placeholderOf(schema) };
  const type = (event: Typing) => onChange(event.currentTarget.value || undefined);
  if (schema.multiline) return <Textarea {...props} {...AREA} onChange={type} />;
  if (!schema.suggestions?.length) return <TextInput {...props} onChange={type} />;
  return (
    <Autocomplete
      {...props}
      data={schema.suggestions}
      limit={20}
      onChange={(text) => onChange(text || undefined)}
    />
  );
}

/** Holds what was typed, such as `1.`, which becomes a number when the form is sent. */
export function NumberControl({ schema, value, onChange, input }: ControlProps) {
  return (
    <TextInput
      {...input}
      {...VERBATIM}
      inputMode="decimal"
      placeholder={asText(schema.default)}
      value={asText(value)}
      onChange={(event) => onChange(event.currentTarget.value.trim() || undefined)}
    />
  );
}

/** A stored secret stays until it is typed over, or removed with its own button. */
export function SecretControl({ schema, value, onChange, input }: ControlProps) {
  const isKept = value === MASK;
  const [whenEmpty, setWhenEmpty] = useState(isKept ? MASK : undefined);
  const remove = () => {
    setWhenEmpty(undefined);
    onChange(undefined);
  };
  const props = {
    ...input,
    ...VERBATIM,
    value: isKept ? '' : asText(value),
    onChange: (event: Typing) => onChange(event.currentTarget.value || whenEmpty),
    ...(isKept && {
      placeholder: 'Stored. Type to replace it',
      rightSection: <CloseButton aria-label="Remove the stored secret" onClick={remove} />,
      rightSectionPointerEvents: 'all' as const,
    }),
  };
  if (schema.multiline) return <Textarea {...props} {...AREA} />;
  // "new-password" keeps a browser from filling in the admin key that it saved at sign-in.
  return (
    <PasswordInput {...props} autoComplete="new-password" aria-invalid={Boolean(input.error)} />
  );
}
