import { Box, Input, Skeleton } from '@mantine/core';
import { lazy, Suspense } from 'react';
import { parseDocument, stringify } from 'yaml';
import { json } from '../../ui/format.js';
import { typesOf } from '../field-schema.js';
import type { ControlProps } from './control-props.js';

const CodeEditor = lazy(() => import('../../ui/code-editor.js'));

export function CodeControl({ schema, value = '', onChange, input }: ControlProps) {
  const takesText = typesOf(schema).has('string');
  const write = takesText ? json : stringify;
  const text = typeof value === 'string' ? value : write(value);
  const syntaxError = takesText
    ? undefined
    : parseDocument(text).errors[0]?.message.split(':\n')[0];
  const description = takesText ? input.description : `${input.description ?? ''} As YAML or JSON.`;
  return (
    <Input.Wrapper
      {...input}
      description={description}
      error={syntaxError ?? input.error}
      labelElement="div"
      className="field-wide"
    >
      <Box my={4}>
        <Suspense fallback={<Skeleton h={85} />}>
          <CodeEditor
            label={input.label}
            lines={input.required ? 14 : 3}
            value={text}
            onChange={(typed) => onChange(typed || undefined)}
          />
        </Suspense>
      </Box>
    </Input.Wrapper>
  );
}
