import { Anchor, Button } from '@mantine/core';
import { Database, Plus } from 'lucide-react';
import { Link } from 'react-router';
import { api, type Destination } from '../api/client.js';
import { pollInterval } from '../api/queries.js';
import { usePages } from '../api/use-pages.js';
import { count, plural } from '../ui/format.js';
import { Listing, TwoLines, type Column } from '../ui/listing.js';
import { Page } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { DestinationStatus } from './destination-status.js';

const COLUMNS: Column<Destination>[] = [
  {
    title: 'Destination',
    cell: ({ id, name, type, embedding, error, counts }) => (
      <TwoLines
        below={
          error?.message ??
          (counts.failed > 0
            ? `${plural(counts.failed, 'chunk')} refused`
            : `${type} · ${String(embedding.model)}`)
        }
      >
        <Anchor component={Link} to={`/destinations/${id}`} size="sm" fw={550}>
          {name}
        </Anchor>
      </TwoLines>
    ),
  },
  { title: 'Knowledge base', width: 170, from: 'md', cell: ({ knowledgeBase }) => knowledgeBase },
  {
    title: 'Pending',
    width: 110,
    from: 'sm',
    align: 'right',
    cell: ({ pending }) => count(pending),
  },
  { title: 'Status', width: 150, cell: (it) => <DestinationStatus destination={it} /> },
];

export default function DestinationsPage() {
  const pages = usePages(
    ['destinations'],
    (cursor) => api().listDestinations({ limit: 50, cursor }),
    {
      refetchInterval: pollInterval(false),
    },
  );
  const add = (
    <Button component={Link} to="/destinations/new" leftSection={<Plus size={16} />}>
      Add destination
    </Button>
  );
  const none = (
    <Empty icon={Database} title="No destinations yet">
      Add one to have chunks embedded and written to your own vector store.
    </Empty>
  );
  return (
    <Page
      title="Destinations"
      lead="Vector stores that are kept in step with a knowledge base."
      actions={add}
    >
      <Listing label="Destinations" pages={pages} columns={COLUMNS} empty={none} />
    </Page>
  );
}
