import {
  Button,
  Center,
  Checkbox,
  Code,
  Paper,
  PasswordInput,
  Stack,
  Text,
  Title,
} from '@mantine/core';
import { useDocumentTitle } from '@mantine/hooks';
import { useMutation } from '@tanstack/react-query';
import { useState } from 'react';
import { checkKey } from '../api/client.js';
import { toApiError } from '../api/errors.js';
import { queryClient } from '../api/query-client.js';
import { signIn } from '../api/session.js';
import { CALLER_KEY } from '../api/use-caller.js';
import { Brand } from './brand.js';

export function SignIn() {
  useDocumentTitle('Sign in · Headwater');
  const [key, setKey] = useState('');
  const [remember, setRemember] = useState(false);
  const attempt = useMutation({
    mutationFn: checkKey,
    onSuccess(caller, proven) {
      // The key may be another tenant's than the one before.
      queryClient.clear();
      queryClient.setQueryData(CALLER_KEY, caller);
      signIn(proven, remember);
    },
  });

  return (
    <Center component="main" mih="100dvh" p="md">
      <Stack w={400} maw="100%" align="center" gap="lg">
        <Brand />
        <Paper p="xl" w="100%" shadow="xs">
          <Stack
            component="form"
            onSubmit={(event) => {
              event.preventDefault();
              attempt.mutate(key.trim());
            }}
          >
            <Title>Sign in</Title>
            <PasswordInput
              label="Admin key"
              description="Or the operator key, to manage tenants."
              required
              withAsterisk={false}
              autoFocus
              autoComplete="current-password"
              value={key}
              onChange={(event) => setKey(event.currentTarget.value)}
              error={attempt.error && toApiError(attempt.error).message}
              errorProps={{ role: 'alert' }}
            />
            <Checkbox
              label="Stay signed in on this device"
              checked={remember}
              onChange={(event) => setRemember(event.currentTarget.checked)}
            />
            <Button type="submit" loading={attempt.isPending}>
              Sign in
            </Button>
          </Stack>
        </Paper>
        <Text size="xs" c="dimmed" ta="center" lh={1.9}>
          The first start printed a key. For a new one, run
          <br />
          <Code>headwater keys create --role admin</Code>
        </Text>
      </Stack>
    </Center>
  );
}
