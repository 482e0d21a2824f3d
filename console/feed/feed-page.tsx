import { Anchor, Code, Group, NativeSelect, SimpleGrid, Tabs } from '@mantine/core';
import { useState } from 'react';
import { Link } from 'react-router';
import { serviceUrl } from '../api/client.js';
import { useKnowledgeBaseNames } from '../api/queries.js';
import { CodeBlock } from '../ui/code-block.js';
import { Page, Section } from '../ui/page.js';
import { SNIPPETS, type Feed } from './snippets.js';

const RULES = {
  'One loop': 'Without a cursor you get the whole current state, and with one what changed since.',
  'Two operations': 'Each change is an upsert or a delete by id. Applying one twice does no harm.',
  'Save last':
    'Save the cursor after its changes. If it has expired (410), start again without one.',
};

const UNITS = [
  { value: 'document', label: 'Documents' },
  { value: 'chunk', label: 'Chunks' },
];

export default function FeedPage() {
  const names = useKnowledgeBaseNames();
  const [chosen, setChosen] = useState<string>();
  const [unit, setUnit] = useState<Feed['unit']>('document');
  const knowledgeBase = chosen ?? names[0] ?? 'default';

  const lead = (
    <>
      Set <Code>HEADWATER_KEY</Code> to a{' '}
      <Anchor component={Link} to="/keys" inherit underline="always">
        reader key
      </Anchor>
      .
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
        value={unit}
        onChange={(event) => setUnit(event.currentTarget.value === 'chunk' ? 'chunk' : 'document')}
      />
    </Group>
  );

  return (
    <Page title="Change feed" lead="Keep your app's index equal to a knowledge base.">
      <Section title="Follow the feed" lead={lead} actions={choices}>
        <Tabs defaultValue="JavaScript" keepMounted={false}>
          <Tabs.List mb="md">
            {Object.keys(SNIPPETS).map((name) => (
              <Tabs.Tab key={name} value={name}>
                {name}
              </Tabs.Tab>
            ))}
          </Tabs.List>
          {Object.entries(SNIPPETS).map(([name, write]) => (
            <Tabs.Panel key={name} value={name}>
              <CodeBlock label={`${name} snippet`}>
                {write({ url: serviceUrl, knowledgeBase, unit })}
              </CodeBlock>
            </Tabs.Panel>
          ))}
        </Tabs>
      </Section>
      <SimpleGrid cols={{ base: 1, md: 3 }}>
        {Object.entries(RULES).map(([title, rule]) => (
          <Section key={title} title={title} lead={rule} />
        ))}
      </SimpleGrid>
    </Page>
  );
}
