import { Autocomplete, Checkbox, Stack, TextInput } from '@mantine/core';
import { useState } from 'react';
import { api, type Webhook } from '../api/client.js';
import { useKeyLimit, useKnowledgeBaseChoices } from '../api/use-caller.js';
import { CreateDialog } from '../ui/create-dialog.js';

type EventType = Webhook['events'][number];

const EVENTS: Record<EventType, string> = {
  'changes.ready': 'The feed has new changes.',
  'run.ended': 'A run has ended, however it went.',
  'deletions.held': 'Deletions wait for a person.',
  'source.needs_attention': 'A source is failing, or needs consent.',
  'source.stale': 'A sync has left a source with gaps in its coverage.',
  'source.recovered': 'A stale source is complete again.',
  'destination.failing': "A destination's store or embedder has begun to fail.",
  'destination.recovered': 'A failing destination works again.',
  'destination.ready': 'A backfill, a rebuild or a new model has caught up.',
};

export function NewWebhook({ onClose }: { onClose: () => void }) {
  const [url, setUrl] = useState('');
  const [events, setEvents] = useState(Object.keys(EVENTS) as EventType[]);
  const limit = useKeyLimit();
  const [knowledgeBase, setKnowledgeBase] = useState(limit?.[0] ?? '');
  const known = useKnowledgeBaseChoices();

  const create = async () =>
    (await api().createWebhook({ url: url.trim(), events, knowledgeBase: knowledgeBase || null }))
      .secret;

  return (
    <CreateDialog
      title="Add a webhook"
      secretLabel="signing secret"
      create={create}
      onClose={onClose}
    >
      {(errorOf) => (
        <>
          <TextInput
            label="URL"
            placeholder="https://"
            required
            data-autofocus
            value={url}
            error={errorOf('url')}
            onChange={(event) => setUrl(event.currentTarget.value)}
          />
          <Checkbox.Group
            label="Events"
            value={events}
            error={errorOf('events') && 'Choose at least one'}
            onChange={setEvents}
          >
            <Stack gap="xs" my={6}>
              {Object.entries(EVENTS).map(([type, description]) => (
                <Checkbox key={type} value={type} label={type} description={description} />
              ))}
            </Stack>
          </Checkbox.Group>
          <Autocomplete
            label="Knowledge base"
            placeholder={limit ? undefined : 'All'}
            required={Boolean(limit)}
            data={known}
            value={knowledgeBase}
            error={errorOf('knowledgeBase')}
            onChange={setKnowledgeBase}
          />
        </>
      )}
    </CreateDialog>
  );
}
