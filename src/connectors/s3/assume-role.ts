import { AssumeRoleCommand, STSClient, STSServiceException } from '@aws-sdk/client-sts';
import { z } from 'zod';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { resolveEndpoint, firstRegion, resolveProvider } from './address.js';
import type { S3Config } from './config.js';
import { toKeyError, toLoadError, toTransportError } from './errors.js';
import type { AccessKey } from './identity.js';
import { SDK_SETTINGS } from './sdk-client.js';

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
    ...SDK_SETTINGS,
    region: firstRegion(config),
    endpoint:
      config.stsEndpoint ??
      (resolveProvider(config) === 'aws' ? undefined : resolveEndpoint(config)),
    credentials: { ...key },
    requestHandler: { ...context.network.agents(), socketTimeout: 30_000 },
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
      expiration: new Date(data.Expiration.getTime() - client.config.systemClockOffset),
    };
  });
}

function toStsError(error: unknown, config: S3Config): Error {
  if (!(error instanceof STSServiceException)) return toTransportError(error, 'STS');
  if ('clockSkewCorrected' in error.$metadata) {
    // The SDK has set its clock by this answer, and an error of this code is tried again.
    return new ConnectorError('remote', 'The clocks of this host and STS differ too much.');
  }
  const answer = { code: error.name, status: error.$metadata.httpStatusCode ?? 500 };
  const refusal =
    `The role ${config.roleArn} could not be assumed (${answer.code}). Check roleArn and externalId, ` +
    "and that the role's trust policy lets this key call sts:AssumeRole.";
  return (
    toKeyError(answer) ?? toLoadError(answer, 'STS') ?? new ConnectorError('permission', refusal)
  );
}
