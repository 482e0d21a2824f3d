import { Stack } from '@mantine/core';
import { CodeBlock } from './code-block.js';
import { Notice } from './tones.js';

export function ShownOnce({ label, secret }: { label: string; secret: string }) {
  return (
    <Stack gap="sm">
      <Notice tone="warn" title={`Copy the ${label} now`}>
        It is shown this once.
      </Notice>
      <CodeBlock label={label}>{secret}</CodeBlock>
    </Stack>
  );
}
