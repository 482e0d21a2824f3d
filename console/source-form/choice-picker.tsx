import { Button, Checkbox, Group, Radio, ScrollArea, Stack, Text } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { ArrowUp, FolderOpen } from 'lucide-react';
import { useState } from 'react';
import { api, type Choice, type Connector } from '../api/client.js';
import { allowedTypes, findField, listEntries, type Values } from '../schema-form/field-schema.js';
import { Dialog } from '../ui/dialog.js';
import { count, words } from '../ui/format.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty, Failure } from '../ui/states.js';
import { configAbove, type Level } from './browse-levels.js';
import { toDraft } from './config-draft.js';
import type { SourceFormState } from './use-source-form.js';

const MOST_SHOWN = 200;

interface FieldProps {
  form: SourceFormState;
  field: string;
  choices: Choice[];
}

/** A field that is a list takes many choices, and any other takes one. */
function FieldChoices({ form: { connector, config, setConfig }, field, choices }: FieldProps) {
  const { schema } = findField(connector.configSchema, field);
  const isList = allowedTypes(schema).has('array');
  const Box = isList ? Checkbox : Radio;
  const chosen = isList ? listEntries(schema, config[field]) : [config[field] ?? ''];

  function toggle(value: string) {
    const list = chosen.includes(value) ? chosen.filter((it) => it !== value) : [...chosen, value];
    const listOrNone = list.length > 0 ? list : undefined;
    // A folder of one bucket is none of the next.
    const left = connector.folderField && { [connector.folderField]: undefined };
    setConfig({ ...config, ...left, [field]: isList ? listOrNone : value || undefined });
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

/** What a connector offers depends on what is chosen: the folders in a folder, a base's tables. */
export async function listLevel(form: SourceFormState, config: Values): Promise<Level> {
  const { connector, saved } = form;
  const { data } = await api().discoverChoices(connector.type, toDraft(connector, config, saved));
  return { config, choices: data };
}

/** Above the topmost folder that may be read comes the first level, such as the allowed folders. */
async function listAbove(form: SourceFormState, config: Values): Promise<Level> {
  const { folderField } = form.connector;
  try {
    return await listLevel(form, config);
  } catch (error) {
    if (!folderField || !config[folderField]) throw error;
    return listLevel(form, { ...config, [folderField]: undefined }).catch(() => {
      throw error;
    });
  }
}

/** The open folder can be chosen too, beside those in it. */
function withOpenFolder(connector: Connector, { config, choices }: Level): Choice[] {
  const { folderField: field, configSchema } = connector;
  if (!field) return choices;
  const folder = config[field];
  const value = typeof folder === 'string' ? folder : '';
  const isOptional = !findField(configSchema, field).isRequired;
  if (!value && !(isOptional && choices.some((choice) => choice.field === field))) return choices;
  return [{ field, value, label: value ? `All of ${value}` : 'Everything' }, ...choices];
}

interface Props {
  form: SourceFormState;
  first: Level;
  onClose: () => void;
}

export function ChoicePicker({ form, first, onClose }: Props) {
  const { connector } = form;
  const [level, setLevel] = useState(first);
  const [search, setSearch] = useState('');
  const open = useMutation({
    mutationFn: (list: () => Promise<Level>) => list(),
    onSuccess(opened) {
      setLevel(opened);
      setSearch('');
    },
  });
  const above = configAbove(connector, level);
  const choices = withOpenFolder(connector, level);
  const found = choices.filter(({ label }) => label.toLowerCase().includes(search.toLowerCase()));
  const fields = new Set(found.map(({ field }) => field));

  return (
    <Dialog title="Choose what to sync" size="lg" onClose={onClose}>
      <Stack>
        <Group gap="xs">
          <Button
            variant="default"
            leftSection={<ArrowUp size={15} />}
            disabled={!above || open.isPending}
            onClick={() => above && open.mutate(() => listAbove(form, above))}
          >
            Up
          </Button>
          <SearchInput label="Search the choices" value={search} onChange={setSearch} />
        </Group>
        <Failure title="The choices could not be listed" error={open.error} />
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
            loading={open.isPending}
            onClick={() => open.mutate(() => listLevel(form, form.config))}
          >
            Look inside the chosen
          </Button>
          <Button onClick={onClose}>Done</Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
