import { Box, Input, Skeleton } from '@mantine/core';
import { lazy, Suspense } from 'react';
import { parseYaml, toYaml } from '../../../src/base/yaml.js';
import { toApiError } from '../../api/errors.js';
import { MASK } from '../../api/mask.js';
import { json } from '../../ui/format.js';
import { allowedTypes, asValues } from '../field-schema.js';
import type { ControlProps } from './control-props.js';

const CodeEditor = lazy(() => import('../../ui/code-editor.js'));
const MaskedEditor = lazy(() => import('../masked-editor.js'));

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
  const hints = [
    !takesText && 'As YAML or JSON.',
    schema.holdsSecrets && `${MASK} stands for a secret.`,
  ];
  const look = { label: input.label, lines: input.required ? 14 : 3 };
  return (
    <Input.Wrapper
      {...input}
      description={[input.description, ...hints].filter(Boolean).join(' ')}
      error={syntaxError ?? input.error}
      labelElement="div"
      className="field-wide"
    >
      <Box my={4}>
        <Suspense fallback={<Skeleton h={85} />}>
          {schema.holdsSecrets ? (
            <MaskedEditor
              {...look}
              schema={schema}
              first={typeof value === 'string' ? value : asValues(value)}
              onChange={(values) => onChange(Object.keys(values).length > 0 ? values : undefined)}
              onInvalid={(_error, typed) => onChange(typed)}
            />
          ) : (
            <CodeEditor {...look} value={text} onChange={(typed) => onChange(typed || undefined)} />
          )}
        </Suspense>
      </Box>
    </Input.Wrapper>
  );
}
