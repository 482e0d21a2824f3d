import { Stack, Text } from '@mantine/core';
import type { Connector } from '../api/client.js';
import { asValues, chosenTag, findField, type Values } from '../schema-form/field-schema.js';
import { CodeBlock } from '../ui/code-block.js';

/** A provider asks for it when the OAuth client is made, which is before there is a client ID. */
export function RedirectUri({ connector, config }: { connector: Connector; config: Values }) {
  const { redirectUri, configSchema } = connector;
  const { schema, isRequired } = findField(configSchema, 'auth');
  const isOAuth = chosenTag(schema, config.auth, isRequired) === 'oauth2';
  if (!redirectUri || !isOAuth || asValues(config.auth).grant === 'client_credentials') return null;
  return (
    <Stack gap={4}>
      <Text size="sm">Register this redirect URI for your OAuth client at the provider:</Text>
      <CodeBlock label="Redirect URI">{redirectUri}</CodeBlock>
    </Stack>
  );
}
