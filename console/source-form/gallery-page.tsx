import { Button, Group, Paper, SimpleGrid, Stack, Text } from '@mantine/core';
import { SearchX } from 'lucide-react';
import { useState } from 'react';
import { Link } from 'react-router';
import type { Connector } from '../api/client.js';
import { useConnectors } from '../api/queries.js';
import { Monogram } from '../ui/monogram.js';
import { Page } from '../ui/page.js';
import { SearchInput } from '../ui/search-input.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tag } from '../ui/tones.js';

const TRAITS = { poll: 'Incremental', access: 'Access lists', oauth: 'OAuth' };

function Card({ connector }: { connector: Connector }) {
  const { type, title, description, capabilities } = connector;
  const traits = Object.entries(TRAITS).filter(([trait]) =>
    capabilities.some((it) => it === trait),
  );
  return (
    <Paper component={Link} to={`/sources/new/${type}`} className="card-link" p="md">
      <Stack gap="xs" h="100%">
        <Group gap="sm" wrap="nowrap">
          <Monogram type={type} />
          <Text fw={600}>{title}</Text>
        </Group>
        <Text size="sm" c="dimmed" flex={1}>
          {description}
        </Text>
        <Group gap={4}>
          {traits.map(([trait, label]) => (
            <Tag key={trait}>{label}</Tag>
          ))}
        </Group>
      </Stack>
    </Paper>
  );
}

function Gallery({ connectors, search }: { connectors: Connector[]; search: string }) {
  const found = connectors.filter(({ type, title, description }) =>
    `${type} ${title} ${description}`.toLowerCase().includes(search.toLowerCase()),
  );
  if (found.length === 0) {
    const builder = (
      <Button component={Link} to="/builder" variant="default">
        Open the builder
      </Button>
    );
    return (
      <Paper>
        <Empty icon={SearchX} title="No connector matches" action={builder}>
          If the service has a JSON API, you can describe it in the builder.
        </Empty>
      </Paper>
    );
  }
  return (
    <SimpleGrid cols={{ base: 1, xs: 2, lg: 3 }}>
      {found.map((connector) => (
        <Card key={connector.type} connector={connector} />
      ))}
    </SimpleGrid>
  );
}

export default function GalleryPage() {
  const [search, setSearch] = useState('');
  return (
    <Page
      title="Add a source"
      lead="Choose where the documents are. You can try everything before you save."
      back={{ to: '/sources', label: 'Sources' }}
    >
      <Group>
        <SearchInput label="Search connectors" value={search} onChange={setSearch} autoFocus />
      </Group>
      <Loaded query={useConnectors()}>
        {(connectors) => <Gallery connectors={connectors} search={search} />}
      </Loaded>
    </Page>
  );
}
