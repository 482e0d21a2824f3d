import { Paper, SimpleGrid, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Tone } from './tones.js';

/** Names and values. A fact without a value is left out. */
export function Facts({ facts }: { facts: [name: string, value: ReactNode][] }) {
  const known = facts.filter(([, value]) => value != null);
  return (
    <Stack component="dl" gap="sm" m={0} style={{ overflowWrap: 'anywhere' }}>
      {known.map(([name, value]) => (
        <div key={name}>
          <Text component="dt" size="xs" c="dimmed">
            {name}
          </Text>
          <Text component="dd" size="sm">
            {value}
          </Text>
        </div>
      ))}
    </Stack>
  );
}

export interface Figure {
  label: string;
  value: ReactNode;
  tone?: Tone | false;
}

export function Figures({ figures }: { figures: Figure[] }) {
  return (
    <SimpleGrid component="dl" cols={{ base: 2, sm: Math.min(figures.length, 5) }} m={0}>
      {figures.map(({ label, value, tone }) => (
        <Paper key={label} px="md" py="sm" data-tone={tone || undefined}>
          <Text component="dt" size="xs" c="dimmed" fw={500}>
            {label}
          </Text>
          <Text component="dd" fz={{ base: 17, md: 21 }} fw={650} className="toned" truncate>
            {value}
          </Text>
        </Paper>
      ))}
    </SimpleGrid>
  );
}
