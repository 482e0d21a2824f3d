import { Button, Grid, Group, Input, Paper, SegmentedControl, Stack } from '@mantine/core';
import { useMutation } from '@tanstack/react-query';
import { ArrowRight, FlaskConical, Play } from 'lucide-react';
import { useRef, useState, type ReactNode } from 'react';
import { useNavigate } from 'react-router';
import { api, type Connector, type Draft, type Source } from '../api/client.js';
import { MASK } from '../api/mask.js';
import { entered } from '../schema-form/entered.js';
import type { Values } from '../schema-form/field-schema.js';
import MaskedEditor from '../schema-form/masked-editor.js';
import { Refusal } from '../schema-form/refusal.js';
import { SchemaForm } from '../schema-form/schema-form.js';
import { errorsUnder, useAttempts } from '../schema-form/use-attempts.js';
import { toDraft } from '../source-form/config-draft.js';
import { DraftConsent } from '../source-form/draft-consent.js';
import { formPath } from '../source-form/handover.js';
import { RedirectUri } from '../source-form/redirect-uri.js';
import { Section } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { TraceView, type TraceReport } from './trace-view.js';

interface Props {
  connector: Connector;
  saved?: Source;
  config: Values;
  setConfig: (change: (config: Values) => Values) => void;
}

const untried = (
  <Paper>
    <Empty icon={FlaskConical} title="Run a test read">
      It reads the first pages and stores nothing. You will see each request and its response, the
      records, the state and the schema that they suggest.
    </Empty>
  </Paper>
);

/** An old response still helps to find a field's path, so it can be called back. */
function OutdatedRead({ children }: { children: ReactNode }) {
  const [isShown, setShown] = useState(false);
  const toggle = (
    <Button variant="default" size="xs" onClick={() => setShown(!isShown)}>
      {isShown ? 'Hide the old read' : 'Show the old read'}
    </Button>
  );
  return (
    <>
      <Notice tone="warn" title="The config has changed since the last test read" action={toggle} />
      {isShown && children}
    </>
  );
}

export function Workbench({ connector, saved, config, setConfig }: Props) {
  const { type, configSchema: schema } = connector;
  const navigate = useNavigate();
  const [view, setView] = useState('Form');
  const [yamlError, setYamlError] = useState<string>();
  const { attempt, errors } = useAttempts({ config }, { properties: { config: schema } });
  const draft = toDraft(connector, config, saved);
  const results = useRef<HTMLDivElement>(null);
  const read = useMutation({
    mutationFn: (tried: Draft) => attempt(() => api().traceConfig(type, tried)),
    // On a narrow screen the results are below the form.
    onSuccess: () => results.current?.scrollIntoView({ block: 'nearest' }),
  });

  const isOutdated = JSON.stringify(read.variables) !== JSON.stringify(draft);
  const trace = read.data && <TraceView trace={read.data as unknown as TraceReport} />;

  const isBlocked = yamlError !== undefined;
  function replace(values: Values) {
    setConfig(() => values);
    setYamlError(undefined);
  }
  // A manifest is YAML in its form already.
  const views = type === 'rest' && (
    <SegmentedControl
      aria-label="View"
      size="xs"
      data={['Form', 'YAML']}
      value={view}
      onChange={setView}
      disabled={isBlocked}
    />
  );

  return (
    <Grid>
      <Grid.Col span={{ base: 12, lg: 5 }}>
        <Stack>
          <Section title="Config" actions={views}>
            {view === 'Form' ? (
              <SchemaForm
                name="config"
                schema={schema}
                values={config}
                errors={errorsUnder('config', errors)}
                onChange={replace}
              />
            ) : (
              <Input.Wrapper
                error={yamlError}
                errorProps={{ mt: 6 }}
                description={`${MASK} stands for a secret. Leave it to keep the secret, or type over it.`}
                descriptionProps={{ mt: 6 }}
              >
                <MaskedEditor
                  label="Config as YAML"
                  lines={20}
                  schema={schema}
                  first={entered(schema, config)}
                  onChange={replace}
                  onInvalid={setYamlError}
                />
              </Input.Wrapper>
            )}
            {view === 'Form' && <DraftConsent {...{ connector, draft, setConfig, attempt }} />}
            {view === 'Form' && <RedirectUri {...{ connector, config }} />}
          </Section>
          <Paper className="action-bar" p="sm" shadow="md">
            <Group justify="space-between" gap="xs">
              <Button
                leftSection={<Play size={15} />}
                disabled={isBlocked}
                loading={read.isPending}
                onClick={() => read.mutate(draft)}
              >
                Test read
              </Button>
              <Button
                variant="default"
                rightSection={<ArrowRight size={15} />}
                disabled={isBlocked}
                onClick={() => void navigate(formPath(type, saved))}
              >
                {saved ? 'Use in the source' : 'Use as a source'}
              </Button>
            </Group>
          </Paper>
        </Stack>
      </Grid.Col>
      <Grid.Col span={{ base: 12, lg: 7 }}>
        <Stack ref={results} className="beside-editor">
          <Refusal
            title="The test read did not start"
            error={read.error}
            open={errors}
            isOutdated={isOutdated}
          />
          {trace && (isOutdated ? <OutdatedRead>{trace}</OutdatedRead> : trace)}
          {!trace && untried}
        </Stack>
      </Grid.Col>
    </Grid>
  );
}
