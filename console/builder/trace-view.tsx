import { NativeSelect, SimpleGrid, Stack, Text } from '@mantine/core';
import { useState } from 'react';
import type { Fault } from '../api/client.js';
import { CodeBlock } from '../ui/code-block.js';
import { json, plural } from '../ui/format.js';
import { Section } from '../ui/page.js';
import { Notice } from '../ui/tones.js';

interface Message {
  headers: Record<string, string>;
  body: string | null;
}

interface Exchange {
  request: Message & { method: string; url: string };
  response: (Message & { status: number }) | null;
}

/** The OpenAPI document leaves the shape of a trace open. */
export interface TraceReport {
  exchanges: Exchange[];
  records: unknown[];
  state: unknown;
  schema: unknown;
  error?: Fault;
}

const LONG_NUMBER = /\d{16}/;

function readable(body: string): string {
  try {
    // Parsing would round an id of 64 bits.
    return LONG_NUMBER.test(body) ? body : json(JSON.parse(body));
  } catch {
    return body;
  }
}

function formatExchange(firstLine: string, { headers, body }: Message): string {
  const head = [firstLine, ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`)];
  return [head.join('\n'), body && readable(body)].filter(Boolean).join('\n\n');
}

function Pane({ title, children }: { title: string; children: string }) {
  return (
    <Stack gap={4} miw={0}>
      <Text size="xs" c="dimmed" fw={600}>
        {title}
      </Text>
      <CodeBlock label={title} maxHeight={280}>
        {children}
      </CodeBlock>
    </Stack>
  );
}

function Exchanges({ exchanges }: { exchanges: Exchange[] }) {
  const [shown, setShown] = useState(0);
  const { request, response } = exchanges[shown] ?? {};
  if (!request) return null;
  return (
    <>
      <NativeSelect
        aria-label="Request to show"
        value={shown}
        onChange={(event) => setShown(Number(event.currentTarget.value))}
        data={exchanges.map(({ request, response }, index) => ({
          value: String(index),
          label: `${index + 1}. ${response?.status ?? 'No answer'} · ${request.method} ${request.url}`,
        }))}
      />
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <Pane title="Request">{formatExchange(`${request.method} ${request.url}`, request)}</Pane>
        <Pane title="Response">
          {response ? formatExchange(String(response.status), response) : 'No answer'}
        </Pane>
      </SimpleGrid>
    </>
  );
}

export function TraceView({ trace }: { trace: TraceReport }) {
  const { exchanges, records, state, schema, error } = trace;
  const read = `${plural(exchanges.length, 'request')}, ${plural(records.length, 'record')}`;
  const lead = `${read}. This report shows only the first pages and records, and hides secrets.`;
  return (
    <Section title="Test read" lead={lead}>
      {error && (
        <Notice tone="bad" title="The read failed">
          {error.message}
        </Notice>
      )}
      <Exchanges exchanges={exchanges} />
      <SimpleGrid cols={{ base: 1, sm: 2 }}>
        <Pane title="Records">{json(records)}</Pane>
        <Pane title="State">{json(state)}</Pane>
      </SimpleGrid>
      <Pane title="Inferred schema">{json(schema)}</Pane>
    </Section>
  );
}
