import { Anchor, Button, Group, Mark, Paper, Spoiler, Text } from '@mantine/core';
import { upperFirst } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { SearchX } from 'lucide-react';
import { Fragment } from 'react';
import { Link } from 'react-router';
import {
  api,
  HeadwaterError,
  toPlace,
  type Hit,
  type KnowledgeBase,
  type SearchRequest,
} from '../api/client.js';
import { OutsideLink } from '../ui/outside-link.js';
import { Empty, Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Notice, Tag } from '../ui/tones.js';

const LIMIT = 20;
const FOUND_BY = { keyword: 'keyword', semantic: 'meaning', hybrid: 'keyword and meaning' };
const FOLDED_HEIGHT = 220;

function Passage({ hit: { chunk, highlights = [] } }: { hit: Hit }) {
  return (
    <pre className="plain-text">
      {highlights.map(({ start, end }, index) => (
        <Fragment key={start}>
          {chunk.text.slice(highlights[index - 1]?.end ?? 0, start)}
          <Mark>{chunk.text.slice(start, end)}</Mark>
        </Fragment>
      ))}
      {chunk.text.slice(highlights.at(-1)?.end ?? 0)}
    </pre>
  );
}

function HitCard({ hit }: { hit: Hit }) {
  const { documentId, title, key, headings, location, citationUrl, updatedAt, quoted } = hit.chunk;
  const place = toPlace(location);
  return (
    <Paper component="article" p="md" style={{ overflowWrap: 'anywhere' }}>
      <Group gap="xs">
        <Anchor component={Link} to={`/documents/${documentId}`} fw={600}>
          {[...new Set([title.trim() || key, ...headings])].join(' › ')}
        </Anchor>
        {place && <Tag>{upperFirst(place)}</Tag>}
        {quoted && <Tag>Quoted mail</Tag>}
      </Group>
      <Text size="xs" c="dimmed" mt={2} mb="xs">
        <OutsideLink href={citationUrl}>{citationUrl ?? key}</OutsideLink>
        {updatedAt && ' · '}
        {updatedAt && <Time at={updatedAt} />}
      </Text>
      <Spoiler
        maxHeight={FOLDED_HEIGHT}
        showLabel="Show all"
        hideLabel="Show less"
        fz="xs"
        styles={{ control: { fontSize: 'inherit' } }}
      >
        <Passage hit={hit} />
      </Spoiler>
    </Paper>
  );
}

function NoDestination() {
  const action = (
    <Button component={Link} to="/destinations" size="xs" variant="default">
      Destinations
    </Button>
  );
  return (
    <Notice tone="calm" title="Search by meaning needs a destination" action={action}>
      This knowledge base has none that has been filled.
    </Notice>
  );
}

interface Props {
  request: SearchRequest;
  /** The search is made again when this changes. */
  index: KnowledgeBase['search'];
}

export function HitList({ request, index }: Props) {
  const query = useQuery({
    queryKey: ['search', request, index],
    queryFn: ({ signal }) =>
      api().search({ ...request, limit: LIMIT, highlight: true }, { signal }),
    placeholderData: (hits, last) =>
      JSON.stringify(last?.queryKey[1]) === JSON.stringify(request) ? hits : undefined,
  });
  if (query.error instanceof HeadwaterError && query.error.code === 'search_off') {
    // Where the index is what lacks, the page offers to turn it on.
    const lacksVectors =
      request.mode === 'semantic' || (request.mode === 'hybrid' && index.enabled);
    return lacksVectors && <NoDestination />;
  }
  const isAsPerson = request.user !== undefined || request.groups !== undefined;
  return (
    <Loaded query={query}>
      {({ data: hits, mode, warnings }) => (
        <>
          {warnings.map(({ code, message }) => (
            <Notice key={code} tone="warn" title={message} />
          ))}
          {hits.length === 0 && (
            <Empty icon={SearchX} title="No passage matches">
              {isAsPerson && 'A person finds only documents whose access list lets them in.'}
            </Empty>
          )}
          {hits.length > 0 && (
            <Text size="xs" c="dimmed">
              Found by {FOUND_BY[mode]}
            </Text>
          )}
          {hits.map((hit) => (
            <HitCard key={hit.id} hit={hit} />
          ))}
        </>
      )}
    </Loaded>
  );
}
