import { Box, Group, Loader, Text } from '@mantine/core';
import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';

export type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'calm';

const ICONS = { good: CircleCheck, busy: Info, warn: TriangleAlert, bad: CircleAlert, calm: Info };

export function Pill({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <span className="pill" data-tone={tone}>
      {tone === 'busy' ? <Loader size={9} color="var(--tone)" /> : <span className="dot" />}
      {children}
    </span>
  );
}

export function Tag({ children }: { children: ReactNode }) {
  return (
    <span className="pill" data-tone="calm" style={{ whiteSpace: 'normal', flex: 'initial' }}>
      {children}
    </span>
  );
}

interface NoticeProps {
  tone: Tone;
  title: ReactNode;
  action?: ReactNode;
  children?: ReactNode;
}

export function Notice({ tone, title, action, children }: NoticeProps) {
  const Icon = ICONS[tone];
  return (
    <Group className="notice" data-tone={tone} role={tone === 'bad' ? 'alert' : 'status'}>
      <Group flex="1 1 15rem" wrap="nowrap" align="start" gap="sm">
        <Icon size={19} className="toned" />
        <Box miw={0} flex={1} fz="sm">
          <Text size="sm" fw={600}>
            {title}
          </Text>
          {children}
        </Box>
      </Group>
      {action}
    </Group>
  );
}
