export interface AwsSettings {
  region?: string;
  endpoint?: string;
  /** Absent where the SDK is to find the host's identity: a profile, a role or a web identity. */
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
}

/** The usual variables of AWS's tools, which say how to reach the bucket of HEADWATER_BLOB_URL. */
export function awsSettings(variables: NodeJS.ProcessEnv): AwsSettings {
  const read = (name: string) => variables[`AWS_${name}`]?.trim() || undefined;
  const accessKeyId = read('ACCESS_KEY_ID');
  const secretAccessKey = read('SECRET_ACCESS_KEY');
  const sessionToken = read('SESSION_TOKEN');
  return {
    region: read('REGION') ?? read('DEFAULT_REGION'),
    endpoint: read('ENDPOINT_URL_S3') ?? read('ENDPOINT_URL'),
    credentials:
      accessKeyId && secretAccessKey ? { accessKeyId, secretAccessKey, sessionToken } : undefined,
  };
}
