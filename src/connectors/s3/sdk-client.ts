import { S3Client } from '@aws-sdk/client-s3';
import { encode, type Signer } from './signing.js';

type SdkRequest = { path: string; query: Record<string, string>; headers: Record<string, string> };

/** Sends a GET, and gives the XML of a successful answer. */
export type Transport = (path: string, headers: Record<string, string>) => Promise<string>;

/** The host's own AWS settings have no say in where a source's key goes. */
export const SDK_SETTINGS = {
  ignoreConfiguredEndpointUrls: true,
  defaultsMode: 'standard',
  // The network retries, and knows what is not worth another try.
  maxAttempts: 1,
} as const;

const UNSIGNED = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: <Request>(request: Request) => Promise.resolve(request) },
};

export function createSdkClient(signer: Signer, transport: Transport): S3Client {
  const { origin, path: base, region, service } = signer.address;
  // The SDK adds a slash of its own, even after another.
  const url = new URL(origin + base.slice(0, -1));
  const scheme = {
    name: 'sigv4',
    signingName: service,
    signingRegion: region,
    disableDoubleEncoding: true,
    properties: {},
  };

  async function handle({ path, query, headers }: SdkRequest) {
    const pairs = Object.entries(query).map(([name, value]) => `${name}=${encode(value)}`);
    const xml = await transport(`${path}?${pairs.join('&')}`, headers);
    // The SDK takes an element with spaces between its children for a text, and loses the children.
    const body = Buffer.from(xml.replace(/>\s+</g, '><'));
    return { response: { statusCode: 200, headers: {}, body } };
  }
  return new S3Client({
    ...SDK_SETTINGS,
    ...(signer.key ? { credentials: { ...signer.key } } : UNSIGNED),
    region,
    systemClockOffset: signer.clockOffsetMs,
    disableClockSkewCorrection: false,
    endpointProvider: () => ({ url, properties: { authSchemes: [scheme] } }),
    useFipsEndpoint: false,
    useDualstackEndpoint: false,
    disableS3ExpressSessionAuth: true,
    authSchemePreference: ['sigv4'],
    defaultUserAgentProvider: () => Promise.resolve([]),
    requestHandler: { handle },
  });
}
