import { Anchor, Tabs } from '@mantine/core';
import { Link } from 'react-router';
import { CodeBlock } from './code-block.js';

export function SnippetTabs({ snippets }: { snippets: Record<string, string> }) {
  const names = Object.keys(snippets);
  return (
    <Tabs defaultValue={names[0]} keepMounted={false}>
      <Tabs.List mb="md">
        {names.map((name) => (
          <Tabs.Tab key={name} value={name}>
            {name}
          </Tabs.Tab>
        ))}
      </Tabs.List>
      {Object.entries(snippets).map(([name, text]) => (
        <Tabs.Panel key={name} value={name}>
          <CodeBlock label={`${name} snippet`}>{text}</CodeBlock>
        </Tabs.Panel>
      ))}
    </Tabs>
  );
}

export function ReaderKeyLink() {
  return (
    <Anchor component={Link} to="/keys" inherit underline="always">
      reader key
    </Anchor>
  );
}
