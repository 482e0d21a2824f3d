import { Button, Code, SimpleGrid } from '@mantine/core';
import { Link } from 'react-router';
import { serviceUrl } from '../api/client.js';
import { useKnowledgeBases } from '../api/queries.js';
import { inShell } from '../feed/snippets.js';
import { json } from '../ui/format.js';
import { Page, Section } from '../ui/page.js';
import { ReaderKeyLink, SnippetTabs } from '../ui/snippet-tabs.js';
import { Notice } from '../ui/tones.js';

const url = `${serviceUrl}/mcp`;

const SNIPPETS = {
  JSON: json({
    mcpServers: { headwater: { type: 'http', url, headers: { Authorization: 'Bearer YOUR_KEY' } } },
  }),
  'Claude Code': `claude mcp add --transport http headwater ${inShell(url)} \\
  --header "Authorization: Bearer YOUR_KEY"`,
};

const TOOLS = {
  search: 'Finds the best passages for a question, each with its citation.',
  fetch: 'Reads the document that a passage is from, as Markdown.',
  list_sources: 'Names the sources that the key may read.',
};

function SearchOff() {
  const off = useKnowledgeBases().data?.filter(({ search }) => !search.enabled) ?? [];
  if (off.length === 0) return null;
  const action = (
    <Button component={Link} to="/knowledge-bases" size="xs" variant="default">
      Turn it on
    </Button>
  );
  const names = off.map(({ name }) => name).join(', ');
  return (
    <Notice tone="warn" title={`Keyword search is off in ${names}`} action={action}>
      An agent can search a knowledge base only if this is on, or if it has a destination.
    </Notice>
  );
}

export default function McpPage() {
  const lead = (
    <>
      Add this to your client, with a <ReaderKeyLink /> in place of <Code>YOUR_KEY</Code>. A key for
      a person finds only what that person may read.
    </>
  );
  return (
    <Page title="MCP server" lead="Let an agent search your documents, over Streamable HTTP.">
      <SearchOff />
      <Section title="Connect a client" lead={lead}>
        <SnippetTabs snippets={SNIPPETS} />
      </Section>
      <SimpleGrid cols={{ base: 1, md: 3 }}>
        {Object.entries(TOOLS).map(([name, text]) => (
          <Section key={name} title={`Tool: ${name}`} lead={text} />
        ))}
      </SimpleGrid>
    </Page>
  );
}
