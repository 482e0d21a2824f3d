import { Anchor } from '@mantine/core';
import { Link } from 'react-router';
import { api, type Destination, type FailedChunk } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { Facts, Figures } from '../ui/facts.js';
import { count } from '../ui/format.js';
import { Listing, type Column } from '../ui/listing.js';
import { Page, Section } from '../ui/page.js';
import { Loaded } from '../ui/states.js';
import { Notice } from '../ui/tones.js';
import { DestinationActions } from './destination-actions.js';
import { DestinationStatus } from './destination-status.js';
import { useDestination } from './use-destination.js';

const FAILURE_COLUMNS: Column<FailedChunk>[] = [
  {
    title: 'Document',
    width: '35%',
    cell: ({ documentId, title }) => (
      <Anchor component={Link} to={`/documents/${documentId}`} size="sm">
        {title}
      </Anchor>
    ),
  },
  { title: 'Why its chunk was refused', cell: ({ error }) => error.message },
];

function Failures({ destination: { id, counts } }: { destination: Destination }) {
  const read = (cursor?: string) => api().listFailedChunks(id, { limit: 20, cursor });
  const pages = usePages(['failed chunks', id], read, { version: counts.failed });
  return <Listing label="Refused chunks" pages={pages} columns={FAILURE_COLUMNS} empty={null} />;
}

function Details({ destination }: { destination: Destination }) {
  const { name, type, knowledgeBase, error, pending, counts, serving, config, embedding } =
    destination;
  const text = (value: unknown) => (typeof value === 'string' ? value : null);
  return (
    <Page
      title={name}
      lead={`${type}, following the knowledge base "${knowledgeBase}"`}
      badge={<DestinationStatus destination={destination} />}
      back={{ to: '/destinations', label: 'Destinations' }}
      actions={<DestinationActions destination={destination} />}
    >
      {error && (
        <Notice tone="bad" title="The last try failed">
          {error.message}
        </Notice>
      )}
      {serving && serving.model !== embedding.model && (
        <Notice tone="busy" title="A new model is filling a second table">
          {serving.model} serves until it has caught up.
        </Notice>
      )}
      <Figures
        figures={[
          { label: 'Changes pending', value: count(pending) },
          { label: 'Texts embedded', value: count(counts.embedded) },
          {
            label: 'Rows updated / deleted',
            value: `${count(counts.updated)} / ${count(counts.deleted)}`,
          },
          {
            label: 'Chunks refused',
            value: count(counts.failed),
            tone: counts.failed > 0 && 'bad',
          },
        ]}
      />
      {counts.failed > 0 && <Failures destination={destination} />}
      <Section title="Setup">
        <Facts
          facts={[
            ['Store', text(config.url)],
            ['Table or collection', text(config.table ?? config.collection)],
            ['Embedder', text(embedding.url)],
            ['Model', text(embedding.model)],
            ['Dimensions', serving?.dimensions],
            ['External ID', destination.externalId],
          ]}
        />
      </Section>
    </Page>
  );
}

export default function DestinationPage() {
  return (
    <Loaded query={useDestination()}>
      {(destination) => destination && <Details destination={destination} />}
    </Loaded>
  );
}
