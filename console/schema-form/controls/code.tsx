import { Box, Input, Skeleton } from '@mantine/core';
import { lazy, Suspense } from 'react';
import { parseYaml, toYaml } from '../../../src/base/yaml.js';
import { toApiError } from '../../api/errors.js';
import { json } from '../../ui/format.js';
import { allowedTypes } from '../field-schema.js';
import type { ControlProps } from './control-props.js';

const CodeEditor = lazy(() => import('../../ui/code-editor.js'));

function findSyntaxError(yaml: string): string | undefined {
  try {
    parseYaml(yaml);
    return undefined;
  } catch (error) {
    return toApiError(error).message;
  }
}

export function CodeControl({ schema, value = '', onChange, input }: ControlProps) {
  const takesText = allowedTypes(schema).has('string');
  const write = takesText ? json : toYaml;
  const text = typeof value === 'string' ? value : write(value);
  const syntaxError = takesText ? undefined : findSyntaxError(text);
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
