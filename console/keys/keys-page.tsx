import { Box, Button, Code } from '@mantine/core';
import { KeyRound, Plus } from 'lucide-react';
import { useState } from 'react';
import { api, type Key } from '../api/client.js';
import { currentKey } from '../api/session.js';
import { useAction } from '../api/use-action.js';
import { usePages } from '../api/use-pages.js';
import { Confirm } from '../ui/confirm.js';
import { words } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Notice, Tag } from '../ui/tones.js';
import { isLastAdmin } from './last-admin.js';
import { NewKey } from './new-key.js';

const isInUse = ({ hint }: Key) => currentKey()?.endsWith(hint);

function describePerson({ user, groups }: Key): string | undefined {
  if (!user && !groups) return undefined;
  return `Only for ${[user ?? [], groups ?? []].flat().join(', ') || 'the public'}`;
}

function Expiry({ at }: { at: string | null }) {
  if (!at) return 'Never';
  return new Date(at) > new Date() ? <Time at={at} /> : <Tag>Expired</Tag>;
}

const COLUMNS: Column<Key>[] = [
  {
    title: 'Key',
    cell: (key) => (
      <TwoLines below={`Ends in ${key.hint}${isInUse(key) ? ' · signed in here' : ''}`}>
        <b>{key.name}</b>
      </TwoLines>
    ),
  },
  { title: 'Role', width: 95, cell: ({ role }) => <Tag>{words(role)}</Tag> },
  {
    title: 'Knowledge bases',
    from: 'md',
    cell: (key) => (
      <TwoLines below={describePerson(key)}>{key.knowledgeBases?.join(', ') ?? 'All'}</TwoLines>
    ),
  },
  { title: 'Expires', width: 130, from: 'md', cell: (key) => <Expiry at={key.expiresAt} /> },
  { title: 'Created', width: 130, from: 'sm', cell: ({ createdAt }) => <Time at={createdAt} /> },
];

function LastAdminWarning({ apiKey: { knowledgeBases } }: { apiKey: Key }) {
  const reach = knowledgeBases?.join(', ') ?? 'all knowledge bases';
  return (
    <Box mt="sm">
      <Notice tone="warn" title={`This is the last admin key listed for ${reach}`}>
        Create another one first. Without one, you need <Code>HEADWATER_ADMIN_KEY</Code>, or to run{' '}
        <Code>headwater keys create --role admin</Code> on the server.
      </Notice>
    </Box>
  );
}

function Revoke({ apiKey }: { apiKey: Key }) {
  const check = useAction(() => isLastAdmin(apiKey));
  const { id, name } = apiKey;
  return (
    <>
      <Button
        variant="default"
        size="compact-xs"
        aria-label={`Revoke ${name}`}
        loading={check.isPending}
        onClick={() => check.mutate()}
      >
        Revoke
      </Button>
      {check.isSuccess && (
        <Confirm
          danger
          title={`Revoke ${name}?`}
          verb="Revoke key"
          done="Key revoked"
          act={() => api().revokeKey(id)}
          onClose={check.reset}
        >
          Whatever uses this key loses access at once.
          {isInUse(apiKey) && ' You are signed in with it, and will be signed out.'}
          {check.data && <LastAdminWarning apiKey={apiKey} />}
        </Confirm>
      )}
    </>
  );
}

export default function KeysPage() {
  const [isCreating, setCreating] = useState(false);
  const pages = usePages(['keys'], (cursor) => api().listKeys({ limit: 50, cursor }));
  const create = (
    <Button leftSection={<Plus size={16} />} onClick={() => setCreating(true)}>
      Create key
    </Button>
  );
  return (
    <Page title="API keys" lead="Give each app a reader key of its own." actions={create}>
      <Listing
        label="Keys"
        pages={pages}
        columns={[
          ...COLUMNS,
          { title: 'Action', width: 95, align: 'right', cell: (key) => <Revoke apiKey={key} /> },
        ]}
        empty={
          <Empty icon={KeyRound} title="No keys yet">
            The key that is set as HEADWATER_ADMIN_KEY is not listed here.
          </Empty>
        }
      />
      {isCreating && <NewKey onClose={() => setCreating(false)} />}
    </Page>
  );
}
