import {
  Autocomplete,
  Button,
  Checkbox,
  Group,
  NativeSelect,
  Stack,
  TextInput,
} from '@mantine/core';
import { useState } from 'react';
import { useNavigate } from 'react-router';
import { api, type Destination, type DestinationType } from '../api/client.js';
import { queryClient } from '../api/query-client.js';
import { useAction } from '../api/use-action.js';
import { useDefaultKnowledgeBase, useKnowledgeBaseChoices } from '../api/use-caller.js';
import { entered } from '../schema-form/entered.js';
import type { FieldSchema, Values } from '../schema-form/field-schema.js';
import { Refusal } from '../schema-form/refusal.js';
import { SchemaForm } from '../schema-form/schema-form.js';
import { errorsUnder, useAttempts } from '../schema-form/use-attempts.js';
import { count, plural } from '../ui/format.js';
import { Section } from '../ui/page.js';
import { Notice } from '../ui/tones.js';

/** To the service, a field that is left out is kept. Only null removes it. */
function toFields(schema: FieldSchema, values: Values, saved: Values = {}): Values {
  const emptied = Object.keys(saved).map((name) => [name, null] as const);
  return { ...Object.fromEntries(emptied), ...entered(schema, values) };
}

export function DestinationForm({
  types,
  saved,
}: {
  types: DestinationType[];
  saved: Destination | null;
}) {
  const navigate = useNavigate();
  const knowledgeBases = useKnowledgeBaseChoices();
  const defaultBase = useDefaultKnowledgeBase();
  const [type, setType] = useState(saved?.type ?? 'pgvector');
  const [name, setName] = useState(saved?.name ?? '');
  const [knowledgeBase, setKnowledgeBase] = useState(saved?.knowledgeBase ?? defaultBase);
  const [externalId, setExternalId] = useState(saved?.externalId ?? '');
  const [paused, setPaused] = useState(false);
  const [config, setConfig] = useState<Values>(saved?.config ?? {});
  const [embedding, setEmbedding] = useState<Values>(saved?.embedding ?? {});
  const { configSchema = {}, embeddingSchema = {} } = types.find((it) => it.type === type) ?? {};
  const { attempt, errors } = useAttempts(
    { name, externalId, knowledgeBase, config, embedding },
    { properties: { config: configSchema, embedding: embeddingSchema } },
  );
  const errorOf = (field: string) => errors.find(({ path }) => path === field)?.message;

  const body = {
    type,
    knowledgeBase,
    // A new one gets a name by default. Left out of a change, the old name would stay.
    name: saved ? name.trim() : name.trim() || undefined,
    externalId: externalId.trim() || null,
    config: toFields(configSchema, config, saved?.config),
    embedding: toFields(embeddingSchema, embedding, saved?.embedding),
  };
  const draft = { ...body, destinationId: saved?.id };

  const actions = {
    async test() {
      const { error } = await api().testDestinationDraft(draft);
      if (error) throw new Error(error.message);
      return 'The store and the embedder work.';
    },
    async estimate() {
      const { chunks, texts, tokens } = await api().estimateDestinationDraft(draft);
      return `Of ${plural(chunks, 'chunk')}, ${count(texts)} would be embedded: ${plural(tokens, 'token')}.`;
    },
    async save() {
      const destination = await (saved
        ? api().updateDestination(saved.id, body)
        : api().createDestination({ ...body, paused }));
      queryClient.setQueryData(['destination', destination.id], destination);
      await navigate(`/destinations/${destination.id}`);
      return 'Saved.';
    },
  };
  const action = useAction(
    ({ which }: { which: keyof typeof actions; values: string }) => attempt(() => actions[which]()),
    { inline: true },
  );
  const values = JSON.stringify(body);
  // An outcome says nothing about values that have changed since.
  const isOutdated = action.variables?.values !== values;
  const trigger = (which: keyof typeof actions) => ({
    loading: action.isPending && action.variables.which === which,
    onClick: () => action.mutate({ which, values }),
  });

  return (
    <Stack gap="lg">
      <Section title="Store">
        <NativeSelect
          label="Type"
          disabled={saved !== null}
          data={types.map((it) => ({ value: it.type, label: it.title }))}
          value={type}
          onChange={({ target }) => {
            setType(target.value);
            setConfig({});
          }}
        />
        <SchemaForm
          key={type}
          name="config"
          schema={configSchema}
          values={config}
          errors={errorsUnder('config', errors)}
          onChange={setConfig}
        />
      </Section>
      <Section
        title="Embeddings"
        lead={saved && 'A new address, model or size fills a second table.'}
      >
        <SchemaForm
          name="embedding"
          schema={embeddingSchema}
          values={embedding}
          errors={errorsUnder('embedding', errors)}
          onChange={setEmbedding}
        />
      </Section>
      <Section title="Settings">
        <TextInput
          label="Name"
          value={name}
          error={errorOf('name')}
          onChange={({ target }) => setName(target.value)}
        />
        <Autocomplete
          label="Knowledge base"
          disabled={saved !== null}
          data={knowledgeBases}
          value={knowledgeBase}
          error={errorOf('knowledgeBase')}
          onChange={setKnowledgeBase}
        />
        <TextInput
          label="External ID"
          description="Your own name for it, by which headwater apply finds it."
          value={externalId}
          error={errorOf('externalId')}
          onChange={({ target }) => setExternalId(target.value)}
        />
        {!saved && (
          <Checkbox
            label="Start paused, and embed nothing until it is resumed"
            checked={paused}
            onChange={({ target }) => setPaused(target.checked)}
          />
        )}
      </Section>
      {action.error && (
        <Refusal
          title="That did not work"
          error={action.error}
          open={errors}
          isOutdated={isOutdated}
        />
      )}
      {action.data && !isOutdated && <Notice tone="good" title={action.data} />}
      <Group justify="end" gap="xs">
        <Button variant="default" {...trigger('test')}>
          Test
        </Button>
        <Button variant="default" {...trigger('estimate')}>
          Dry run
        </Button>
        <Button {...trigger('save')}>{saved ? 'Save changes' : 'Add destination'}</Button>
      </Group>
    </Stack>
  );
}
