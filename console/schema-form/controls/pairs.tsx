import { Button, CloseButton, Group, Input, Stack, TextInput } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { allowedTypes, asValues } from '../field-schema.js';
import { isSecretName } from '../secret-name.js';
import { asText, type ControlProps } from './control-props.js';

type Pair = [name: string, value: unknown];

const toPairs = (value: unknown) =>
  Object.entries(asValues(value)).flatMap(([name, entry]) =>
    [entry].flat().map((single): Pair => [name, single]),
  );

/** A repeated name makes a list where the schema takes one. Elsewhere, as in headers, it is joined. */
function fromPairs(pairs: Pair[], takesLists: boolean) {
  const names = new Set(pairs.map(([name]) => name).filter(Boolean));
  const entries = [...names].map((name): Pair => {
    const values = pairs.filter(([other]) => other === name).map(([, value]) => value);
    if (values.length === 1) return [name, values[0]];
    return [name, takesLists ? values.map(asText) : values.map(asText).join(', ')];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

export function PairsControl({ schema, value, onChange, input }: ControlProps) {
  // Rows without a name have no place in the value, so the rows are kept here.
  const [pairs, setPairs] = useState(() => toPairs(value));
  const change = (next: Pair[]) => {
    setPairs(next);
    onChange(fromPairs(next, allowedTypes(asValues(schema.additionalProperties)).has('array')));
  };

  return (
    <Input.Wrapper {...input} labelElement="div" className="field-wide">
      <Stack gap={6} mt={4} mb={4} role="group" aria-label={input.label}>
        {pairs.map(([name, entry], index) => (
          <Group key={index} gap={6} wrap="nowrap">
            <TextInput
              flex={2}
              aria-label={`Name ${index + 1}`}
              placeholder="Name"
              value={name}
              onChange={(event) => change(pairs.with(index, [event.currentTarget.value, entry]))}
            />
            <TextInput
              flex={3}
              aria-label={`Value ${index + 1}`}
              placeholder="Value"
              type={isSecretName(name) ? 'password' : 'text'}
              autoComplete={isSecretName(name) ? 'new-password' : 'off'}
              value={asText(entry)}
              onChange={(event) => change(pairs.with(index, [name, event.currentTarget.value]))}
            />
            <CloseButton
              aria-label={`Remove row ${index + 1}`}
              onClick={() => change(pairs.toSpliced(index, 1))}
            />
          </Group>
        ))}
        <Button
          variant="default"
          size="compact-xs"
          me="auto"
          leftSection={<Plus size={13} />}
          onClick={() => change([...pairs, ['', '']])}
        >
          Add
        </Button>
      </Stack>
    </Input.Wrapper>
  );
}
