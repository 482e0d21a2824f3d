import { Button, Code, Group, Text } from '@mantine/core';
import { AppWindow, Plus } from 'lucide-react';
import { useState } from 'react';
import { api, type OAuthApp } from '../api/client.js';
import { useConnectorTitle } from '../api/queries.js';
import { useIsOperator, useKeyLimit } from '../api/use-caller.js';
import { usePages } from '../api/use-pages.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Listing, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { Tag } from '../ui/tones.js';
import { OAuthAppDialog } from './oauth-app-dialog.js';

function Actions({ app }: { app: OAuthApp }) {
  const [isChanging, setChanging] = useState(false);
  const isOperator = useIsOperator();
  const isLimited = Boolean(useKeyLimit());
  if (app.shared && !isOperator) return <Tag>From the operator</Tag>;
  if (isLimited) return <Tag>Read only</Tag>;
  return (
    <Group gap={6} justify="end">
      <Button variant="default" size="compact-xs" onClick={() => setChanging(true)}>
        Change
      </Button>
      <ConfirmButton
        danger
        label="Delete"
        subject={app.name}
        title="Delete this OAuth app?"
        verb="Delete app"
        done="OAuth app deleted"
        act={() => api().deleteOAuthApp(app.id)}
      >
        The secret of {app.name} is deleted. An app that a source names cannot be deleted.
      </ConfirmButton>
      {isChanging && <OAuthAppDialog app={app} onClose={() => setChanging(false)} />}
    </Group>
  );
}

function ConnectorName({ type }: Pick<OAuthApp, 'type'>) {
  const titleOf = useConnectorTitle();
  return type ? titleOf(type) : 'Any';
}

const COLUMNS: Column<OAuthApp>[] = [
  {
    title: 'App',
    cell: ({ name, clientId, redirectUri }) => (
      <>
        <Text size="sm" fw={550} lineClamp={2}>
          {name}
        </Text>
        <Text size="xs" mt={4}>
          Client ID: <Code>{clientId}</Code>
        </Text>
        <Text size="xs" mt={4}>
          Redirect URI: <Code>{redirectUri}</Code>
        </Text>
      </>
    ),
  },
  { title: 'Connector', width: 150, from: 'md', cell: ({ type }) => <ConnectorName type={type} /> },
  { title: 'Actions', width: '32%', align: 'right', cell: (app) => <Actions app={app} /> },
];

export default function OAuthAppsPage() {
  const [isAdding, setAdding] = useState(false);
  const isLimited = Boolean(useKeyLimit());
  const users = useIsOperator() ? "every tenant's sources" : 'your sources';
  const pages = usePages(['oauth-apps'], (cursor) => api().listOAuthApps({ limit: 50, cursor }));
  return (
    <Page
      title="OAuth apps"
      lead={`OAuth clients for ${users}. A source names one in its field App, and needs no client secret.`}
      actions={
        !isLimited && (
          <Button leftSection={<Plus size={16} />} onClick={() => setAdding(true)}>
            Add app
          </Button>
        )
      }
    >
      <Listing
        label="OAuth apps"
        pages={pages}
        columns={COLUMNS}
        empty={
          <Empty icon={AppWindow} title="No OAuth apps yet">
            Add one to connect several accounts of a provider with one client.
          </Empty>
        }
      />
      {isAdding && <OAuthAppDialog onClose={() => setAdding(false)} />}
    </Page>
  );
}
