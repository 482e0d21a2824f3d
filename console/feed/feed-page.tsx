import { Code, Group, NativeSelect, SimpleGrid } from '@mantine/core';
import { useState } from 'react';
import { serviceUrl } from '../api/client.js';
import { useKnowledgeBaseChoices } from '../api/use-caller.js';
import { Page, Section } from '../ui/page.js';
import { ReaderKeyLink, SnippetTabs } from '../ui/snippet-tabs.js';
import { writeSnippets } from './snippets.js';

const RULES = {
  'One loop': 'Without a cursor you get the whole current state, and with one what changed since.',
  'Two operations': 'Each change is an upsert or a delete by id. Applying one twice does no harm.',
  'Save last':
    'Save the cursor after its changes. If it has expired (410), start again without one, and drop the ids that the feed does not name.',
};

const UNITS = [
  { value: 'document', label: 'Documents' },
  { value: 'chunk', label: 'Chunks' },
  { value: 'full', label: 'Chunks with citations' },
];

export default function FeedPage() {
  const names = useKnowledgeBaseChoices();
  const [chosen, setChosen] = useState<string>();
  const [kind, setKind] = useState('document');
  const unit = kind === 'document' ? 'document' : 'chunk';
  const isFull = kind === 'full';
  const knowledgeBase = chosen ?? names[0] ?? 'default';

  const lead = (
    <>
      Set <Code>HEADWATER_KEY</Code> to a <ReaderKeyLink />. Each snippet runs in any folder.
    </>
  );
  const choices = (
    <Group gap="xs">
      <NativeSelect
        aria-label="Knowledge base"
        maw={220}
        data={names.length > 0 ? names : [knowledgeBase]}
        value={knowledgeBase}
        onChange={(event) => setChosen(event.currentTarget.value)}
      />
      <NativeSelect
        aria-label="Unit"
        data={UNITS}
        value={kind}
        onChange={(event) => setKind(event.currentTarget.value)}
      />
    </Group>
  );

  return (
    <Page title="Change feed" lead="Keep your app's index equal to a knowledge base.">
      <Section title="Follow the feed" lead={lead} actions={choices}>
        <SnippetTabs snippets={writeSnippets({ url: serviceUrl, knowledgeBase, unit, isFull })} />
      </Section>
      <SimpleGrid cols={{ base: 1, md: 3 }}>
        {Object.entries(RULES).map(([title, rule]) => (
          <Section key={title} title={title} lead={rule} />
        ))}
      </SimpleGrid>
    </Page>
  );
}
