import { Button, Stack } from '@mantine/core';
import { Wrench } from 'lucide-react';
import { useNavigate } from 'react-router';
import type { Connector, Source } from '../api/client.js';
import { queryClient } from '../api/query-client.js';
import { useAction } from '../api/use-action.js';
import { BUILDABLE } from './buildable.js';
import { SchemaForm } from '../schema-form/schema-form.js';
import { errorsUnder } from '../schema-form/use-attempts.js';
import { Section } from '../ui/page.js';
import { ActionBar } from './action-bar.js';
import { DraftConsent } from './draft-consent.js';
import { isBuilderFor } from './handover.js';
import { AFTER_SAVE, LeaveGuard } from './leave-guard.js';
import { RedirectUri } from './redirect-uri.js';
import { useSourceForm } from './use-source-form.js';

export function SourceForm({ connector, saved }: { connector: Connector; saved?: Source }) {
  const navigate = useNavigate();
  const form = useSourceForm(connector, saved);
  const save = useAction(() => form.attempt(form.save), {
    done: saved ? 'Changes saved' : 'Source added',
    inline: true,
    onSuccess(source) {
      queryClient.setQueryData(['source', source.id], source);
      queryClient.removeQueries({ queryKey: ['sources'] });
      return navigate(`/sources/${source.id}`, AFTER_SAVE);
    },
  });

  function openBuilder() {
    const query = saved ? `source=${saved.id}` : `type=${connector.type}`;
    void navigate(`/builder?${query}`);
  }
  const isBuildable = connector.type in BUILDABLE;
  const toBuilder = isBuildable && (
    <Button variant="default" size="xs" leftSection={<Wrench size={14} />} onClick={openBuilder}>
      Open in the builder
    </Button>
  );

  return (
    <Stack gap="lg">
      <Section title="Connection" actions={toBuilder}>
        <SchemaForm
          name="config"
          schema={connector.configSchema}
          values={form.config}
          errors={errorsUnder('config', form.errors)}
          onChange={form.setConfig}
        />
        <RedirectUri {...form} />
        <DraftConsent {...form} />
      </Section>
      <Section title="Settings">
        <SchemaForm
          name="settings"
          schema={form.schema}
          values={form.settings}
          errors={form.errors}
          onChange={form.setSettings}
        />
      </Section>
      <ActionBar form={form} save={save} saveLabel={saved ? 'Save changes' : 'Add source'} />
      <LeaveGuard
        isChanged={form.isChanged}
        handover={form.handover}
        isOtherEditor={(next) => isBuildable && isBuilderFor(next, saved)}
      />
    </Stack>
  );
}
