import { Anchor, Box, Group, Paper, Stack, Text, Title } from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { ChevronLeft } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { Link, useLocation, type Location } from 'react-router';

interface PageProps {
  title: string;
  lead?: ReactNode;
  icon?: ReactNode;
  badge?: ReactNode;
  back?: { to: string; label: string };
  actions?: ReactNode;
  width?: number;
  children: ReactNode;
}

/** How each page was last left: with which filters, and on which page of its list. */
const visited = new Map<string, Location<unknown>>();

function BackLink({ to, label }: { to: string; label: string }) {
  const { search, state } = visited.get(to) ?? {};
  return (
    <Anchor
      component={Link}
      to={{ pathname: to, search }}
      state={state}
      size="sm"
      c="dimmed"
      display="inline-block"
      mb="xs"
    >
      <Group gap={2} wrap="nowrap" style={{ overflowWrap: 'anywhere' }}>
        <ChevronLeft size={15} /> {label}
      </Group>
    </Anchor>
  );
}

export function Page({ title, lead, icon, badge, back, actions, width, children }: PageProps) {
  useDocumentTitle(`${title} · Headwater`);
  const location = useLocation();
  useEffect(() => void visited.set(location.pathname, location), [location]);
  return (
    <Stack gap="lg" w="100%" maw={width ?? 1180} mx="auto">
      <div>
        {back && <BackLink {...back} />}
        <Group justify="space-between">
          <Group wrap="nowrap" flex="1 1 18rem" miw={0}>
            {icon}
            <Box miw={0}>
              <Group gap="4px 12px">
                <Title lineClamp={3}>{title}</Title>
                {badge}
              </Group>
              <Text component="div" c="dimmed" size="sm" mt={2}>
                {lead}
              </Text>
            </Box>
          </Group>
          {actions && <Group gap="xs">{actions}</Group>}
        </Group>
      </div>
      {children}
    </Stack>
  );
}

interface SectionProps {
  title: string;
  lead?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Section({ title, lead, actions, children }: SectionProps) {
  return (
    <Paper component="section" aria-label={title} p="lg" miw={0}>
      <Stack>
        <Group justify="space-between" gap="xs">
          <Box flex="1 1 12rem">
            <Title order={2}>{title}</Title>
            <Text size="sm" c="dimmed">
              {lead}
            </Text>
          </Box>
          {actions}
        </Group>
        {children}
      </Stack>
    </Paper>
  );
}
