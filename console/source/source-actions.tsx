import { ActionIcon, Button, Menu } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import {
  Ellipsis,
  FlaskConical,
  Link2,
  ListRestart,
  Pause,
  Pencil,
  Play,
  PlugZap,
  RefreshCw,
  RotateCcw,
  ScanSearch,
  Trash2,
} from 'lucide-react';
import { useState } from 'react';
import { Link, useNavigate } from 'react-router';
import { api, type Run, type Source, type SyncRequest } from '../api/client.js';
import { isUnderWay } from '../api/queries.js';
import { queryClient } from '../api/query-client.js';
import { useAction } from '../api/use-action.js';
import { Confirm } from '../ui/confirm.js';
import { plural } from '../ui/format.js';
import { PushUrl } from './push-url.js';

async function testConnection(id: string): Promise<void> {
  const waiting = notifications.show({
    message: 'Testing the connection',
    loading: true,
    autoClose: false,
  });
  const { error } = await api()
    .testSource(id)
    .finally(() => notifications.hide(waiting));
  if (error) throw new Error(error.message);
}

/** A source runs one run at a time, and a request joins a sync that has not started. */
function explainWait(requested: Run, current: Run | null): void {
  if (!isUnderWay(current)) return;
  const message =
    requested.id === current.id
      ? 'A sync is queued already. It will do this too.'
      : 'Another sync is queued. It starts when the current run ends.';
  notifications.show({ message, role: 'status' });
}

export function SourceActions({ source }: { source: Source }) {
  const { id, name, documents, knowledgeBase } = source;
  const navigate = useNavigate();
  const [dialog, setDialog] = useState<'reindex' | 'push' | 'delete'>();
  const close = () => setDialog(undefined);

  const sync = useAction(async (request: SyncRequest) =>
    explainWait(await api().syncSource(id, request), source.lastRun),
  );
  const dryRun = useAction(() => api().syncSource(id, { dryRun: true }), {
    onSuccess: (run) => navigate(`/runs/${run.id}`),
  });
  const test = useAction(() => testConnection(id), { done: 'The connection works' });
  const pause = useAction(() => api().pauseSource(id), { done: 'Source paused' });
  const resume = useAction(() => api().resumeSource(id), { done: 'Source resumed' });
  const isPaused = source.status === 'paused';

  const runs = [
    {
      label: 'Sync and look for deletions',
      icon: ScanSearch,
      act: () => sync.mutate({ prune: true }),
    },
    {
      label: 'Sync and list everything',
      icon: ListRestart,
      act: () => sync.mutate({ reload: true }),
    },
    { label: 'Reindex', icon: RotateCcw, act: () => setDialog('reindex') },
    { label: 'Pause', icon: Pause, act: () => pause.mutate() },
  ];
  const items = [
    { label: 'Dry run', icon: FlaskConical, act: () => dryRun.mutate() },
    ...(isPaused ? [] : runs),
    { label: 'Test connection', icon: PlugZap, act: () => test.mutate() },
    { label: 'Push URL', icon: Link2, act: () => setDialog('push') },
  ];

  return (
    <>
      {isPaused ? (
        <Button
          leftSection={<Play size={15} />}
          loading={resume.isPending}
          onClick={() => resume.mutate()}
        >
          Resume
        </Button>
      ) : (
        <Button
          leftSection={<RefreshCw size={15} />}
          loading={sync.isPending}
          onClick={() => sync.mutate({})}
        >
          Sync now
        </Button>
      )}
      <Button
        component={Link}
        to={`/sources/${id}/edit`}
        variant="default"
        leftSection={<Pencil size={15} />}
      >
        Edit
      </Button>
      <Menu position="bottom-end" shadow="md" withInitialFocusPlaceholder={false}>
        <Menu.Target>
          <ActionIcon variant="default" size={36} aria-label="More actions">
            <Ellipsis size={17} />
          </ActionIcon>
        </Menu.Target>
        <Menu.Dropdown>
          {items.map(({ label, icon: Icon, act }) => (
            <Menu.Item key={label} leftSection={<Icon size={15} />} onClick={act}>
              {label}
            </Menu.Item>
          ))}
          <Menu.Divider />
          <Menu.Item
            c="var(--bad)"
            leftSection={<Trash2 size={15} />}
            onClick={() => setDialog('delete')}
          >
            Delete
          </Menu.Item>
        </Menu.Dropdown>
      </Menu>

      {dialog === 'push' && <PushUrl source={source} onClose={close} />}
      {dialog === 'reindex' && (
        <Confirm
          title={`Reindex ${name}?`}
          verb="Reindex"
          done="Reindex queued"
          act={() => api().reindexSource(id)}
          onClose={close}
        >
          Everything is downloaded and extracted again. The documents stay served meanwhile, and
          only those that come out different enter the feed.
        </Confirm>
      )}
      {dialog === 'delete' && (
        <Confirm
          danger
          title={`Delete ${name}?`}
          verb="Delete source"
          done="Source deleted"
          act={() => api().deleteSource(id)}
          onDone={() => {
            queryClient.removeQueries();
            return navigate('/sources');
          }}
          onClose={close}
        >
          This deletes {plural(documents.total, 'document')} from the knowledge base "
          {knowledgeBase}" and from every app that follows its feed. The remote is not touched.
        </Confirm>
      )}
    </>
  );
}
