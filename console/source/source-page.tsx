import { Tabs } from '@mantine/core';
import { useNavigate, useParams } from 'react-router';
import type { Source } from '../api/client.js';
import { isUnderWay, useConnectorTitle, useSource } from '../api/queries.js';
import { DocumentList } from '../documents/document-list.js';
import { RunHistory } from '../runs/run-history.js';
import { RunProgress } from '../runs/run-status.js';
import { Health } from '../sources/health.js';
import { NextRun } from '../sources/source-table.js';
import { Figures } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { Monogram } from '../ui/monogram.js';
import { Page } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Tag } from '../ui/tones.js';
import { Attention } from './attention.js';
import { HeldDeletions } from './held-deletions.js';
import { SourceActions } from './source-actions.js';
import { UploadZone } from './upload-zone.js';

function scheduleInWords({ schedule }: Source): string {
  if (!schedule) return 'runs when asked';
  return schedule.cron ? `${schedule.cron} (${schedule.timezone})` : `every ${schedule.every}`;
}

function tabsOf(source: Source) {
  const { id: sourceId, documents, held, lastRun } = source;
  const version = [documents, lastRun?.finishedAt];
  const list = (status?: 'failed' | 'skipped') => (
    <DocumentList {...{ sourceId, status, version }} />
  );
  return [
    { name: 'runs', label: 'Runs', size: 0, panel: <RunHistory source={source} /> },
    { name: 'documents', label: 'Documents', size: 0, panel: list() },
    { name: 'failed', label: 'Failed', size: documents.failed, panel: list('failed') },
    { name: 'skipped', label: 'Skipped', size: documents.skipped, panel: list('skipped') },
    { name: 'held', label: 'Held deletions', size: held, panel: <HeldDeletions source={source} /> },
  ];
}

function SourceDetails({ source, tab }: { source: Source; tab?: string }) {
  const navigate = useNavigate();
  const titleOf = useConnectorTitle();
  const { id, name, type, knowledgeBase, documents, lastRun, coverage } = source;
  const tabs = tabsOf(source);
  const open = tabs.find((it) => it.name === tab)?.name ?? 'runs';

  return (
    <Page
      title={name}
      icon={<Monogram type={type} size={46} />}
      badge={<Health source={source} />}
      lead={`${titleOf(type)} · ${knowledgeBase} · ${scheduleInWords(source)}`}
      back={{ to: '/sources', label: 'Sources' }}
      actions={<SourceActions source={source} />}
    >
      <Attention source={source} showsHeld={open === 'held'} />
      {type === 'upload' && <UploadZone source={source} />}
      {isUnderWay(lastRun) && <RunProgress run={lastRun} />}
      <Figures
        figures={[
          { label: 'Documents', value: count(documents.ready) },
          {
            label: 'Failed items',
            value: count(documents.failed),
            tone: documents.failed > 0 && 'bad',
          },
          {
            label: 'Last run',
            value: lastRun ? <Time at={lastRun.finishedAt ?? lastRun.createdAt} /> : 'Never',
          },
          {
            label: 'Last complete sync',
            value: coverage.completeAt ? <Time at={coverage.completeAt} /> : 'Never',
          },
          { label: 'Next run', value: <NextRun source={source} /> },
        ]}
      />
      <Tabs
        value={open}
        keepMounted={false}
        onChange={(next) =>
          void navigate(`/sources/${id}/${next}`, { replace: true, preventScrollReset: true })
        }
      >
        <Tabs.List mb="md">
          {tabs.map(({ name, label, size }) => (
            <Tabs.Tab key={name} value={name} rightSection={size > 0 && <Tag>{count(size)}</Tag>}>
              {label}
            </Tabs.Tab>
          ))}
        </Tabs.List>
        {tabs.map(({ name, panel }) => (
          <Tabs.Panel key={name} value={name}>
            {panel}
          </Tabs.Panel>
        ))}
      </Tabs>
    </Page>
  );
}

export default function SourcePage() {
  const { id, tab } = useParams();
  return (
    <Loaded query={useSource(id)}>
      {(source) => <SourceDetails key={id} source={source} tab={tab} />}
    </Loaded>
  );
}
