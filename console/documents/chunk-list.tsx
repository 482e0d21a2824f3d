import { Group, Paper, Text } from '@mantine/core';
import { Layers } from 'lucide-react';
import { api } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { plural } from '../ui/format.js';
import { Pager } from '../ui/listing.js';
import { Empty, Loaded } from '../ui/states.js';

const PAGE_SIZE = 20;

export function ChunkList({ id }: { id: string }) {
  const pages = usePages(['chunks', id], (cursor) =>
    api().listDocumentChunks(id, { limit: PAGE_SIZE, cursor }),
  );
  const first = (pages.number - 1) * PAGE_SIZE + 1;
  return (
    <Loaded query={pages.query}>
      {({ data: chunks }) => (
        <>
          {chunks.length === 0 && (
            <Empty icon={Layers} title="No chunks">
              The document has no text, or its source has chunking turned off.
            </Empty>
          )}
          {chunks.map(({ id, text, headings }, index) => (
            <Paper key={id} component="article" p="sm" bg="var(--sunken)">
              <Group justify="space-between" wrap="nowrap" mb={6}>
                <Text size="xs" fw={600} truncate>
                  {first + index}. {headings.join(' › ')}
                </Text>
                <Text size="xs" c="dimmed" flex="none">
                  {plural(text.length, 'character')}
                </Text>
              </Group>
              <pre className="plain-text">{text}</pre>
            </Paper>
          ))}
          <Pager {...pages} />
        </>
      )}
    </Loaded>
  );
}
