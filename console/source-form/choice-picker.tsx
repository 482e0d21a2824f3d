import { Button, Checkbox, Group, Radio, ScrollArea, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { FolderOpen } from 'lucide-react';
import { useState } from 'react';
import { api, type Choice } from '../api/client.js';
import { allowedTypes, asValues } from '../schema-form/field-schema.js';
import { Dialog } from '../ui/dialog.js';
import { count, words } from '../ui/format.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty, Failure } from '../ui/states.js';
import type { SourceFormState } from './use-source-form.js';

const MOST_SHOWN = 200;

interface FieldProps {
  form: SourceFormState;
  field: string;
  choices: Choice[];
}

/** A field that is a list takes many choices, and any other takes one. */
function FieldChoices({ form: { connector, config, setConfig }, field, choices }: FieldProps) {
  const schema = asValues(asValues(connector.configSchema.properties)[field]);
  const isList = allowedTypes(schema).has('array');
  const Box = isList ? Checkbox : Radio;
  const chosen = [config[field]].flat().filter((value) => typeof value === 'string');

  function toggle(value: string) {
    const list = chosen.includes(value) ? chosen.filter((it) => it !== value) : [...chosen, value];
    const listOrNone = list.length > 0 ? list : undefined;
    setConfig({ ...config, [field]: isList ? listOrNone : value });
  }

  return (
    <Stack gap="xs" role="group" aria-label={words(field)} style={{ overflowWrap: 'anywhere' }}>
      <Text size="xs" c="dimmed" fw={600}>
        {words(field)}
      </Text>
      {choices.slice(0, MOST_SHOWN).map(({ value, label, description }, index) => (
        <Box
          key={`${index} ${value}`}
          name={field}
          label={label}
          description={description}
          checked={chosen.includes(value)}
          onChange={() => toggle(value)}
        />
      ))}
      {choices.length > MOST_SHOWN && (
        <Text size="xs" c="dimmed">
          And {count(choices.length - MOST_SHOWN)} more. Search to find them.
        </Text>
      )}
    </Stack>
  );
}

interface Props {
  form: SourceFormState;
  first: Choice[];
  onClose: () => void;
}

export function ChoicePicker({ form, first, onClose }: Props) {
  const [choices, setChoices] = useState(first);
  const [search, setSearch] = useState('');
  // What a connector offers can depend on what is chosen: the folders in a folder, a base's tables.
  const lookInside = useMutation({
    mutationFn: () => api().discoverChoices(form.connector.type, form.draft),
    onSuccess({ data }) {
      setChoices(data);
      setSearch('');
    },
  });
  const found = choices.filter(({ label }) => label.toLowerCase().includes(search.toLowerCase()));
  const fields = new Set(found.map(({ field }) => field));

  return (
    <Dialog title="Choose what to sync" size="lg" onClose={onClose}>
      <Stack>
        <Group>
          <SearchInput label="Search the choices" value={search} onChange={setSearch} />
        </Group>
        <Failure title="The choices could not be listed" error={lookInside.error} />
        <ScrollArea.Autosize mah="50dvh">
          <Stack gap="lg" p={4}>
            {[...fields].map((field) => (
              <FieldChoices
                key={field}
                form={form}
                field={field}
                choices={found.filter((it) => it.field === field)}
              />
            ))}
            {found.length === 0 && <Empty icon={FolderOpen} title="Nothing to choose here" />}
          </Stack>
        </ScrollArea.Autosize>
        <Group justify="space-between">
          <Button
            variant="default"
            loading={lookInside.isPending}
            onClick={() => lookInside.mutate()}
          >
            Look inside the chosen
          </Button>
          <Button onClick={onClose}>Done</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
