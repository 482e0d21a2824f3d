import { Button, Code, Stack } from '@mantine/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { useEffect, useEffectEvent, type ReactNode } from 'react';
import { api, type StartedConsent } from '../api/client.js';
import { OutsideLink } from '../ui/outside-link.js';
import { Failure } from '../ui/states.js';
import { Notice, type Tone } from '../ui/tones.js';

interface Props {
  tone: Tone;
  title: string;
  start: () => Promise<StartedConsent>;
  onGranted: (refreshToken: string | null) => void;
  children?: ReactNode;
}

/** Sends the user to the provider in another tab, and waits here for the answer. */
export function ConsentNotice({ tone, title, start, onGranted, children }: Props) {
  const starting = useMutation({
    mutationFn: start,
    onSuccess({ url }) {
      if (/^https?:/i.test(url)) window.open(url, '_blank', 'noopener,noreferrer');
    },
  });
  const started = starting.data;
  const { data: consent, error } = useQuery({
    queryKey: ['consent', started?.id],
    queryFn: ({ signal }) => api().getConsent(started?.id ?? '', { wait: 30 }, { signal }),
    enabled: started !== undefined,
    refetchInterval: ({ state }) => (state.data?.status ?? 'pending') === 'pending' && 1000,
    refetchIntervalInBackground: true,
  });

  const report = useEffectEvent(onGranted);
  useEffect(() => {
    if (consent?.status === 'granted') report(consent.refreshToken);
  }, [consent]);

  const isWaiting = started && !error && (consent?.status ?? 'pending') === 'pending';
  const label = tone === 'good' ? 'Use another account' : 'Give consent';
  const button = (
    <Button
      variant="default"
      size="xs"
      loading={starting.isPending}
      onClick={() => starting.mutate()}
    >
      {isWaiting ? 'Start again' : label}
    </Button>
  );
  return (
    <Stack gap="xs">
      {isWaiting ? (
        <Notice tone="busy" title="Waiting for your answer in the other tab" action={button}>
          If none opened, <OutsideLink href={started.url}>open the consent page</OutsideLink>. The
          OAuth client must allow the redirect URI <Code>{started.redirectUri}</Code>.
        </Notice>
      ) : (
        <Notice tone={tone} title={title} action={button}>
          {children}
        </Notice>
      )}
      <Failure
        title="There is no consent"
        error={starting.error ?? error ?? consent?.error?.message}
      />
    </Stack>
  );
}
