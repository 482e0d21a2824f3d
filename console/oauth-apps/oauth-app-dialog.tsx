import {
  Button,
  Group,
  PasswordInput,
  Select,
  SimpleGrid,
  Stack,
  Text,
  TextInput,
} from '@mantine/core';
import { useState, type ChangeEvent } from 'react';
import { api, type NewOAuthApp, type OAuthApp } from '../api/client.js';
import { toApiError } from '../api/errors.js';
import { useConnectors } from '../api/queries.js';
import { useAction } from '../api/use-action.js';
import { useIsOperator } from '../api/use-caller.js';
import { CodeBlock } from '../ui/code-block.js';
import { Dialog } from '../ui/dialog.js';
import { splitList } from '../ui/split-list.js';
import { Failure } from '../ui/states.js';

type Field =
  | 'name'
  | 'clientId'
  | 'clientSecret'
  | 'tokenUrl'
  | 'authorizationUrl'
  | 'scopes'
  | 'returnOrigins';
type Values = Partial<Record<Field | 'type', string>> & Pick<NewOAuthApp, 'grant' | 'clientAuth'>;

const GRANTS = [
  { value: 'refresh_token', label: "A person's consent" },
  { value: 'client_credentials', label: 'Client credentials' },
] as const;

const CLIENT_AUTHS = [
  { value: 'body', label: 'In the body' },
  { value: 'basic', label: 'As basic authentication' },
] as const;

function save(app: OAuthApp | undefined, values: Values) {
  const given = (field: keyof Values) => values[field]?.trim() || undefined;
  const listed = (field: Field) => splitList(values[field] ?? '', /[\s,]/);
  const scopes = given('scopes') ? listed('scopes') : undefined;
  const changeable = {
    name: values.name?.trim(),
    clientSecret: given('clientSecret'),
    returnOrigins: listed('returnOrigins'),
  };
  if (app) return api().updateOAuthApp(app.id, { ...changeable, scopes: scopes ?? null });
  return api().createOAuthApp({
    ...changeable,
    scopes,
    grant: values.grant,
    clientAuth: values.clientAuth,
    type: given('type'),
    clientId: given('clientId') ?? '',
    tokenUrl: given('tokenUrl'),
    authorizationUrl: given('authorizationUrl'),
  });
}

/** Stores a new app, or changes what can be changed of `app`. */
export function OAuthAppDialog({ app, onClose }: { app?: OAuthApp; onClose: () => void }) {
  const [values, setValues] = useState<Values>({
    name: app?.name,
    scopes: app?.scopes?.join(' '),
    returnOrigins: app?.returnOrigins.join(', '),
  });
  const connectors = useConnectors().data?.filter(({ capabilities }) =>
    capabilities.includes('oauth'),
  );
  const redirectUri = connectors?.[0]?.redirectUri;
  const isOperator = useIsOperator();
  const saving = useAction(() => save(app, values), { inline: true, onSuccess: onClose });
  const { errors } = toApiError(saving.error);
  const bind = (field: Field) => ({
    value: values[field] ?? '',
    error: errors.find(({ path }) => path.split('.')[0] === field)?.message,
    onChange: (event: ChangeEvent<HTMLInputElement>) =>
      setValues({ ...values, [field]: event.currentTarget.value }),
  });

  return (
    <Dialog
      title={app ? 'Change the OAuth app' : 'Add an OAuth app'}
      size="lg"
      onClose={onClose}
      closeOnClickOutside={false}
    >
      <Stack
        component="form"
        onSubmit={(event) => {
          event.preventDefault();
          saving.mutate();
        }}
      >
        {redirectUri && (
          <div>
            <Text size="sm" mb={4}>
              Register this redirect URI at the provider:
            </Text>
            <CodeBlock label="Redirect URI">{redirectUri}</CodeBlock>
          </div>
        )}
        <SimpleGrid cols={{ base: 1, sm: 2 }}>
          <TextInput
            label="Name"
            description="Sources refer to the app by this name."
            required
            data-autofocus
            {...bind('name')}
          />
          {!app && (
            <>
              <Select
                label="Connector"
                placeholder="Any"
                data={connectors?.map(({ type, title }) => ({ value: type, label: title }))}
                value={values.type ?? null}
                onChange={(type) => setValues({ ...values, type: type ?? undefined })}
              />
              <TextInput
                label="Token URL"
                description="The secret is sent only here. Most connectors fill it in."
                {...bind('tokenUrl')}
              />
              <TextInput label="Authorization URL" {...bind('authorizationUrl')} />
              <TextInput label="Client ID" required {...bind('clientId')} />
            </>
          )}
          <PasswordInput
            label="Client secret"
            autoComplete="new-password"
            placeholder={app && 'Unchanged'}
            {...bind('clientSecret')}
          />
          <TextInput label="Scopes" placeholder="The connector's own" {...bind('scopes')} />
          {!app && (
            <>
              <Select
                label="Allowed grant"
                placeholder={isOperator ? GRANTS[0].label : 'Any'}
                data={GRANTS}
                value={values.grant ?? null}
                onChange={(grant) => setValues({ ...values, grant: grant ?? undefined })}
              />
              <Select
                label="Send the secret"
                placeholder="The connector's way"
                data={CLIENT_AUTHS}
                value={values.clientAuth ?? null}
                onChange={(way) => setValues({ ...values, clientAuth: way ?? undefined })}
              />
            </>
          )}
        </SimpleGrid>
        <TextInput
          label="Return origins"
          description="Your own sites to which a consent may lead back, separated by commas."
          placeholder="https://app.example.com"
          {...bind('returnOrigins')}
        />
        <Failure title="That did not work" error={errors.length === 0 && saving.error} />
        <Group justify="end" gap="xs">
          <Button variant="default" onClick={onClose}>
            Cancel
          </Button>
          <Button type="submit" loading={saving.isPending}>
            Save
          </Button>
        </Group>
      </Stack>
    </Dialog>
  );
}
