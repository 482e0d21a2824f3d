import { Group, Paper, Text } from '@mantine/core';
import { Layers } from 'lucide-react';
import { api, toPlace, type ChunkLocation } from '../api/client.js';
import { usePages } from '../api/use-pages.js';
import { plural } from '../ui/format.js';
import { Pager } from '../ui/listing.js';
import { OutsideLink } from '../ui/outside-link.js';
import { Empty, Loaded } from '../ui/states.js';

const PAGE_SIZE = 20;

function Citation({ location, url }: { location: ChunkLocation; url: string | null }) {
  const name = toPlace(location) ?? (location.anchor && `#${location.anchor}`);
  if (!name) return null;
  return <>{url ? <OutsideLink href={url}>{name}</OutsideLink> : name} · </>;
}

export function ChunkList({ id }: { id: string }) {
  const pages = usePages(['chunks', id], (cursor) =>
    api().listDocumentChunks(id, { limit: PAGE_SIZE, cursor }),
  );
  return (
    <Loaded query={pages.query}>
      {({ data: chunks }) => (
        <>
          {chunks.length === 0 && (
            <Empty icon={Layers} title="No chunks">
              The document has no text, or its source has chunking turned off.
            </Empty>
          )}
          {chunks.map(({ id, text, headings, position, location, citationUrl, tokens, quoted }) => (
            <Paper key={id} component="article" p="sm" bg="var(--sunken)">
              <Group justify="space-between" wrap="nowrap" mb={6}>
                <Text size="xs" fw={600} truncate>
                  {position + 1}. {headings.join(' › ')}
                </Text>
                <Text size="xs" c="dimmed" flex="none">
                  <Citation location={location} url={citationUrl} />
                  {quoted && 'quoted · '}
                  {plural(text.length, 'character')} · {plural(tokens, 'token')}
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
