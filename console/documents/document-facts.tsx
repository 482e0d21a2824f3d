import { Anchor, Group, Stack, Text } from '@mantine/core';
import { skipToken, useQuery } from '@tanstack/react-query';
import { Link } from 'react-router';
import { api, type Document } from '../api/client.js';
import { useSource } from '../api/queries.js';
import { Facts } from '../ui/facts.js';
import { bytes, count } from '../ui/format.js';
import { OutsideLink } from '../ui/outside-link.js';
import { Section } from '../ui/page.js';
import { Time } from '../ui/time.js';
import { Tag } from '../ui/tones.js';

const MOST_NAMES = 50;

const quietly = (text: string) => (
  <Text size="sm" c="dimmed">
    {text}
  </Text>
);

function tagsOf(names: string[]) {
  if (names.length === 0) return null;
  return (
    <Group gap={4} mt={2}>
      {names.slice(0, MOST_NAMES).map((name) => (
        <Tag key={name}>{name}</Tag>
      ))}
      {names.length > MOST_NAMES && `and ${count(names.length - MOST_NAMES)} more`}
    </Group>
  );
}

function AccessList({ access }: Pick<Document, 'access'>) {
  if (!access) return quietly('Unknown. A read on behalf of a user leaves this document out.');
  return (
    <Facts
      facts={[
        ['Public', access.public ? 'Yes' : 'No'],
        ['Users', tagsOf(access.users)],
        ['Groups', tagsOf(access.groups)],
        ['Domains', tagsOf(access.domains)],
      ]}
    />
  );
}

export function DocumentFacts({ document }: { document: Document }) {
  const { sourceId, parentId, url, size, updatedAt } = document;
  const source = useSource(sourceId).data;
  const { data: parent } = useQuery({
    queryKey: ['parent', parentId],
    queryFn: parentId ? () => api().getDocument(parentId) : skipToken,
  });
  const metadata = Object.entries(document.metadata).map(([name, value]): [string, string] => [
    name,
    typeof value === 'string' ? value : JSON.stringify(value),
  ]);
  return (
    <Stack>
      <Section title="Details">
        <Facts
          facts={[
            [
              'Source',
              <Anchor component={Link} to={`/sources/${sourceId}`} inherit>
                {source?.name ?? sourceId}
              </Anchor>,
            ],
            ['Knowledge base', document.knowledgeBase],
            ['Key', document.key],
            [
              'Inside',
              parentId && (
                <Anchor component={Link} to={`/documents/${parentId}`} inherit>
                  {parent?.title ?? 'The file that holds it'}
                </Anchor>
              ),
            ],
            ['URL', url && <OutsideLink href={url}>{url}</OutsideLink>],
            ['Media type', document.mediaType],
            ['Size', size === null ? null : bytes(size)],
            ['Changed at the remote', updatedAt && <Time at={updatedAt} />],
            ['Original', document.hasOriginal ? null : 'Not kept'],
            [
              document.status === 'ready' ? 'Synced' : 'Last tried',
              <Time at={document.syncedAt} />,
            ],
            ['Fingerprint', document.fingerprint],
            ['ID', document.id],
          ]}
        />
      </Section>
      <Section title="Access">
        <AccessList access={document.access} />
      </Section>
      <Section title="Metadata">
        {metadata.length > 0 ? <Facts facts={metadata} /> : quietly('None.')}
      </Section>
    </Stack>
  );
}
