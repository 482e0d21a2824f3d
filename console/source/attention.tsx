import { Button } from '@mantine/core';
import { Link } from 'react-router';
import { api, type Source } from '../api/client.js';
import { queryClient } from '../api/query-client.js';
import { isSyncing } from '../sources/health.js';
import { plural } from '../ui/format.js';
import { Failure } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { ConsentNotice } from './consent-notice.js';

/** The messages of these parts say what they are about. */
const WHOLE_PARTS = ['the source', 'documents', 'deletions'];

const go = (to: string, label: string) => (
  <Button component={Link} to={to} variant="default" size="xs">
    {label}
  </Button>
);

function FailureNotice({ source: { id, awaitsConsent, failure } }: { source: Source }) {
  if (awaitsConsent || failure?.needsConsent) {
    return (
      <ConsentNotice
        tone={awaitsConsent ? 'calm' : 'bad'}
        title="This source needs consent"
        start={() => api().startSourceConsent(id)}
        onGranted={() => void queryClient.invalidateQueries()}
      >
        {failure?.error?.message}
      </ConsentNotice>
    );
  }
  if (!failure) return null;
  const toLog = failure.runId && go(`/runs/${failure.runId}`, 'See the log');
  return (
    <Notice tone="bad" title="The last sync failed" action={toLog}>
      {failure.error?.message}
    </Notice>
  );
}

function RechunkNotice({ source: { lastRun } }: { source: Source }) {
  if (lastRun?.kind !== 'rechunk' || lastRun.status !== 'failed') return null;
  const toLog = go(`/runs/${lastRun.id}`, 'See the log');
  return (
    <Failure
      title="The chunks could not be made again"
      error={lastRun.error?.message}
      action={toLog}
    />
  );
}

/** The gaps that no other notice, and no run's progress, tells of. */
function findUntoldGaps(source: Source) {
  const { coverage, failure, awaitsConsent, documents } = source;
  const told = ['held_deletions', 'syncing'];
  if (awaitsConsent || isSyncing(source) || documents.total === 0) told.push('not_synced');
  return coverage.gaps.filter(
    ({ code, message }) => !told.includes(code) && message !== failure?.error?.message,
  );
}

function GapsNotice({ source }: { source: Source }) {
  const gaps = findUntoldGaps(source);
  if (gaps.length === 0) return null;
  return (
    <Notice tone="warn" title="This source may differ from its remote">
      {gaps.map(({ part, code, message }, at) => (
        <div key={at}>
          {!WHOLE_PARTS.includes(part) && `Affects ${part}. `}
          {message}
          {code === 'failed_items' && ' See the tabs Failed and Skipped.'}
        </div>
      ))}
    </Notice>
  );
}

/** What this source needs a person for. */
export function Attention({ source, showsHeld }: { source: Source; showsHeld: boolean }) {
  return (
    <>
      <FailureNotice source={source} />
      <RechunkNotice source={source} />
      <GapsNotice source={source} />
      {source.reindexAdvised && (
        <Notice tone="warn" title="A reindex would help">
          Some documents would be read better today, but that takes a new download of their
          originals.
        </Notice>
      )}
      {source.held > 0 && !showsHeld && (
        <Notice
          tone="warn"
          title={`${plural(source.held, 'deletion')} held`}
          action={go(`/sources/${source.id}/held`, 'Review')}
        >
          Much of this source would be deleted at once. Nothing is deleted until you approve it.
        </Notice>
      )}
    </>
  );
}
