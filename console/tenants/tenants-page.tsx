import { Button, Group } from '@mantine/core';
import { Plus } from 'lucide-react';
import { useState } from 'react';
import { api, type Tenant } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { ConfirmButton } from '../ui/confirm-button.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Tag } from '../ui/tones.js';
import { NewTenant } from './new-tenant.js';

function Rights({ tenant: { folderRoots, allowedHosts, hostIdentity } }: { tenant: Tenant }) {
  const rights = [...folderRoots, ...allowedHosts, ...(hostIdentity ? ['Cloud identity'] : [])];
  if (rights.length === 0) return 'None';
  return (
    <Group gap={4}>
      {rights.map((right, index) => (
        <Tag key={index}>{right}</Tag>
      ))}
    </Group>
  );
}

function Delete({ tenant: { id, name } }: { tenant: Tenant }) {
  // The command line works in this one, so the service keeps it.
  if (name === 'default') return null;
  return (
    <ConfirmButton
      danger
      label="Delete"
      subject={name}
      title={`Delete ${name}?`}
      verb="Delete tenant"
      done="Tenant deleted"
      act={() => api().deleteTenant(id)}
    >
      Its keys stop working at once. Its sources, documents, destinations and secrets are deleted
      for good. What it has written to its own vector store stays there.
    </ConfirmButton>
  );
}

const COLUMNS: Column<Tenant>[] = [
  {
    title: 'Tenant',
    cell: ({ id, name }) => (
      <TwoLines below={id}>
        <b>{name}</b>
      </TwoLines>
    ),
  },
  { title: 'Rights beyond public hosts', from: 'sm', cell: (tenant) => <Rights tenant={tenant} /> },
  { title: 'Action', width: 95, align: 'right', cell: (tenant) => <Delete tenant={tenant} /> },
];

export default function TenantsPage() {
  const [isAdding, setAdding] = useState(false);
  const pages = usePages(['tenants'], (cursor) => api().listTenants({ limit: 50, cursor }));
  const add = (
    <Button leftSection={<Plus size={16} />} onClick={() => setAdding(true)}>
      Add tenant
    </Button>
  );
  return (
    <Page
      title="Tenants"
      lead="To see a tenant's sources, sign in with its admin key."
      actions={add}
    >
      <Listing label="Tenants" pages={pages} columns={COLUMNS} empty={null} />
      {isAdding && <NewTenant onClose={() => setAdding(false)} />}
    </Page>
  );
}
