import { z } from 'zod';
import { REQUIRED } from '../../base/validation-messages.js';
import { noAuth } from '../../sdk/auth/auth-config.js';
import { destination, httpUrl, secret } from '../../sdk/contract/fields.js';

const kind = <Type extends string>(type: Type) => z.literal(type).describe('How to authenticate.');

const accountKey = z
  .strictObject({ type: kind('accountKey'), key: secret('An access key of the account.') })
  .meta({ title: 'Account key' });

const sas = z
  .strictObject({ type: kind('sas'), token: secret('A SAS token that may read and list.') })
  .meta({ title: 'Shared access signature' });

const connectionString = z
  .strictObject({
    type: kind('connectionString'),
    value: secret('A connection string with an AccountKey or a SharedAccessSignature.'),
  })
  .meta({ title: 'Connection string' });

const servicePrincipal = z
  .strictObject({
    type: kind('servicePrincipal'),
    tenantId: z
      .string()
      .regex(/^\w[\w.-]*$/, 'Must be a GUID or a domain')
      .describe("The directory's id."),
    clientId: z.string().min(1).describe("The application's id."),
    clientSecret: secret("The value of the application's secret."),
    authorityUrl: httpUrl('The Microsoft sign-in service. Change it only for a national cloud.')
      .default('https://login.microsoftonline.com')
      .meta({ advanced: true }),
  })
  .meta({ title: 'Service principal' });

export const azureBlobConfig = z
  .strictObject({
    account: destination(
      z
        .string()
        .regex(/^[a-z\d]{3,24}$/, 'Must be 3 to 24 lower-case letters and digits')
        .optional(),
      'The storage account. Leave it out if you use a connection string.',
    ),
    container: z
      .string()
      .regex(/^[$a-z\d][a-z\d-]{2,62}$/, 'Must be 3 to 63 lower-case letters, digits and hyphens')
      .describe('The container to sync.'),
    prefix: z
      .string()
      .max(1024)
      .default('')
      .describe('Only blobs whose names start with this. End it with "/" to mean a folder.'),
    auth: z
      .discriminatedUnion('type', [accountKey, sas, connectionString, servicePrincipal, noAuth])
      .describe('How to authenticate. A public container takes none.'),
    endpoint: httpUrl('The blob service, if not https://ACCOUNT.blob.core.windows.net.')
      .refine((url) => !/[?#]/.test(url), 'Must not have a query. Put the SAS token in auth')
      .optional(),
    pageSize: z
      .int()
      .min(1)
      .max(5000)
      .default(1000)
      .meta({ description: 'Blobs asked for in one list request.', advanced: true }),
  })
  .refine(
    ({ account, endpoint, auth }) =>
      account ?? (auth.type === 'connectionString' || (endpoint && auth.type !== 'accountKey')),
    { path: ['account'], error: REQUIRED },
  );

export type AzureBlobConfig = z.infer<typeof azureBlobConfig>;
