import { AssumeRoleCommand, STSClient, STSServiceException } from '@aws-sdk/client-sts';
import { z } from 'zod';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { endpointOf, firstRegion, providerOf } from './address.js';
import type { S3Config } from './config.js';
import { toKeyError, toLoadError, toTransportError } from './errors.js';
import type { AccessKey } from './identity.js';

const session = z.object({
  AccessKeyId: z.string(),
  SecretAccessKey: z.string(),
  SessionToken: z.string(),
  Expiration: z.date(),
});

export function assumeRole(
  key: AccessKey,
  config: S3Config,
  context: ConnectorContext,
): Promise<AccessKey> {
  const client = new STSClient({
    region: firstRegion(config),
    endpoint: config.stsEndpoint ?? (providerOf(config) === 'aws' ? undefined : endpointOf(config)),
    credentials: { ...key },
    requestHandler: { ...context.network.agents(), socketTimeout: 30_000 },
    // The network retries, and knows what is not worth another try.
    maxAttempts: 1,
    // The host's own AWS settings have no say in where a source's key goes.
    ignoreConfiguredEndpointUrls: true,
    defaultsMode: 'standard',
  });
  const command = new AssumeRoleCommand({
    RoleArn: config.roleArn,
    ExternalId: config.externalId,
    RoleSessionName: 'headwater',
  });

  return context.network.retry(async () => {
    const answer = await client
      .send(command, { abortSignal: context.signal })
      .catch((error: unknown) => {
        context.signal.throwIfAborted();
        throw toStsError(error, config);
      });
    const { data } = session.safeParse(answer.Credentials);
    if (!data) throw new ConnectorError('config', 'STS answered without a key. Check stsEndpoint.');
    return {
      accessKeyId: data.AccessKeyId,
      secretAccessKey: data.SecretAccessKey,
      sessionToken: data.SessionToken,
      expiration: data.Expiration,
    };
  });
}

function toStsError(error: unknown, config: S3Config): Error {
  if (!(error instanceof STSServiceException)) return toTransportError(error, 'STS');
  const answer = { code: error.name, status: error.$metadata.httpStatusCode ?? 500 };
  const refusal =
    `The role ${config.roleArn} could not be assumed (${answer.code}). Check roleArn and externalId, ` +
    "and that the role's trust policy lets this key call sts:AssumeRole.";
  return (
    toKeyError(answer) ?? toLoadError(answer, 'STS') ?? new ConnectorError('permission', refusal)
  );
}
