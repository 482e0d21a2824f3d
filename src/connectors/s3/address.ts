import { S3Client } from '@aws-sdk/client-s3';
import { trimSlashes } from '../../base/trim-slashes.js';
import { ConnectorError, messageOf } from '../../base/errors.js';
import type { S3Config } from './config.js';

/** Where requests go, and the scope for which they are signed. */
export interface Address {
  origin: string;
  host: string;
  /** Ends with a slash. */
  path: string;
  region: string;
  service: string;
}

// Otherwise the SDK tells every user of Node 20 about its own future releases.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
const { endpointProvider } = new S3Client({ region: 'us-east-1' }).config;

export const resolveProvider = (config: S3Config) =>
  config.provider ?? (config.endpoint ? 'other' : 'aws');

export const isDirectoryBucket = (config: S3Config) => config.bucket.endsWith('--x-s3');

export function firstRegion(config: S3Config): string {
  const hasNoRegions = config.provider === 'r2' || config.provider === 'gcs';
  return config.region ?? (hasNoRegions ? 'auto' : 'us-east-1');
}

/** Undefined on AWS, where the SDK's rules know the host of each partition and kind of bucket. */
export function resolveEndpoint(config: S3Config): string | undefined {
  if (config.endpoint) return config.endpoint;
  switch (config.provider) {
    case 'r2':
      return `https://${config.accountId}.r2.cloudflarestorage.com`;
    case 'gcs':
      return 'https://storage.googleapis.com';
    case 'oci':
      return `https://${config.namespace}.compat.objectstorage.${config.region}.oraclecloud.com`;
    default:
      return undefined;
  }
}

/** The address of a bucket, or without one that of the store. */
export function resolveAddress(config: S3Config, region: string, bucket?: string): Address {
  const endpoint = resolveEndpoint(config);
  try {
    const { url, properties } = endpointProvider({
      Bucket: bucket === '' ? undefined : bucket,
      Region: region,
      Endpoint: endpoint,
      ForcePathStyle: config.forcePathStyle ?? endpoint !== undefined,
      DisableS3ExpressSessionAuth: true,
    });
    const service = properties?.authSchemes?.[0]?.signingName ?? 's3';
    const path = `${trimSlashes(url.pathname)}/`;
    return { origin: url.origin, host: url.host, path, region, service };
  } catch (cause) {
    const message = `Bucket, region and endpoint do not fit together: ${messageOf(cause)}`;
    throw new ConnectorError('config', message, { cause });
  }
}
