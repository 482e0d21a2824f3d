import { Button, Group, Paper, Stack } from '@mantine/core';
import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { Eye, ListTree, PlugZap } from 'lucide-react';
import { lazy, Suspense, useState } from 'react';
import { api, type Source } from '../api/client.js';
import { Refusal } from '../schema-form/refusal.js';
import { Notice } from '../ui/tones.js';
import { ChoicePicker, listLevel } from './choice-picker.js';
import type { SourceFormState } from './use-source-form.js';

const Preview = lazy(() => import('./preview.js'));

const FAILED = {
  test: 'The connection does not work',
  discover: 'The choices could not be listed',
  preview: 'There is no preview',
  save: 'The source was not saved',
};

interface Props {
  form: SourceFormState;
  save: UseMutationResult<Source, Error, void>;
  saveLabel: string;
}

/** Tries and saves the form, and tells how the latest of these went. */
export function ActionBar({ form, save, saveLabel }: Props) {
  const { connector, draft, filter, attempt } = form;
  const { type, capabilities } = connector;
  const useDiagnostic = <Result,>(request: () => Promise<Result>) =>
    useMutation({ mutationFn: () => attempt(request) });
  const actions = {
    test: useDiagnostic(() => api().testConfig(type, draft)),
    discover: useDiagnostic(() => listLevel(form, form.config)),
    preview: useDiagnostic(() => api().previewConfig(type, { ...draft, filter, limit: 10 })),
    save,
  };
  const { test, discover, preview } = actions;

  const [latest, setLatest] = useState<{ name: keyof typeof actions; input: string }>();
  const inputs = {
    test: JSON.stringify(draft),
    discover: JSON.stringify(draft),
    preview: JSON.stringify([draft, filter]),
    save: JSON.stringify([draft, form.settings]),
  };
  const trigger = (name: keyof typeof actions) => ({
    variant: name === 'save' ? 'filled' : 'default',
    loading: actions[name].isPending,
    onClick() {
      setLatest({ name, input: inputs[name] });
      actions[name].mutate();
    },
  });

  const error = latest && actions[latest.name].error;

  // An outcome says nothing about a form that has changed since.
  const isOutdated = latest && latest.input !== inputs[latest.name];
  const current = isOutdated ? undefined : latest?.name;
  const result = current === 'test' && test.data;

  return (
    <Paper className="action-bar" p="sm" shadow="md">
      <Stack gap="sm">
        {latest && (
          <Refusal
            title={FAILED[latest.name]}
            error={error}
            open={form.errors}
            isOutdated={isOutdated}
          />
        )}
        {result && (
          <Notice
            tone={result.ok ? 'good' : 'bad'}
            title={result.ok ? 'The connection works' : FAILED.test}
          >
            {result.error?.message}
          </Notice>
        )}
        <Group gap="xs">
          <Button {...trigger('test')} leftSection={<PlugZap size={16} />}>
            Test connection
          </Button>
          {capabilities.includes('discover') && (
            <Button {...trigger('discover')} leftSection={<ListTree size={16} />}>
              Browse
            </Button>
          )}
          <Button {...trigger('preview')} leftSection={<Eye size={16} />}>
            Preview
          </Button>
          <Button {...trigger('save')} ms="auto">
            {saveLabel}
          </Button>
        </Group>
      </Stack>
      {discover.data && <ChoicePicker form={form} first={discover.data} onClose={discover.reset} />}
      <Suspense>
        {current === 'preview' && preview.data && (
          <Preview documents={preview.data.data} onClose={preview.reset} />
        )}
      </Suspense>
    </Paper>
  );
}
