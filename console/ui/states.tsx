import { Button, Skeleton, Stack, Text, ThemeIcon } from '@mantine/core';
import type { UseQueryResult } from '@tanstack/react-query';
import type { LucideIcon } from 'lucide-react';
import type { ReactNode } from 'react';
import { toApiError } from '../api/errors.js';
import { Notice } from './tones.js';

export function Loading() {
  return (
    <Stack role="status" aria-label="Loading" aria-busy maw={1180} w="100%" mx="auto">
      <Skeleton h={32} w="35%" />
      <Skeleton h={72} />
      <Skeleton h={72} />
    </Stack>
  );
}

interface EmptyProps {
  icon: LucideIcon;
  title: string;
  action?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon: Icon, title, action, children }: EmptyProps) {
  return (
    <Stack align="center" ta="center" gap={6} py={48} px="md">
      <ThemeIcon variant="light" size={44} radius="xl" mb={6}>
        <Icon size={21} />
      </ThemeIcon>
      <Text fw={600}>{title}</Text>
      <Text size="sm" c="dimmed" maw={420} mb={action ? 'sm' : 0}>
        {children}
      </Text>
      {action}
    </Stack>
  );
}

export function Failure(props: { title: string; error: unknown; action?: ReactNode }) {
  if (!props.error) return null;
  const { title = props.title, message } = toApiError(props.error);
  return (
    <Notice tone="bad" title={title} action={props.action}>
      {message}
    </Notice>
  );
}

interface LoadedProps<Data> {
  query: UseQueryResult<Data>;
  children: (data: Data) => ReactNode;
}

/** What has been read stays on screen when a later read fails. */
export function Loaded<Data>({ query, children }: LoadedProps<Data>) {
  if (query.isPending) return <Loading />;
  const { data, error } = query;
  const retry = (
    <Button variant="default" size="xs" onClick={() => void query.refetch()}>
      Try again
    </Button>
  );
  const title = data === undefined ? 'This could not be loaded' : 'This may be out of date';
  return (
    <Stack>
      <Failure title={title} error={error} action={retry} />
      {data !== undefined && children(data)}
    </Stack>
  );
}
