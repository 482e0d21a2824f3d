import { startS3 } from './s3-server.js';
import { atEnd } from './scratch.js';

/** A bucket that holds `objects`, and the variables with which a command reaches it. */
export async function bucket(objects) {
  const s3 = await startS3();
  atEnd(() => s3.close());
  for (const [key, text] of Object.entries(objects)) s3.put(key, text);
  const aws = {
    AWS_ENDPOINT_URL: s3.endpoint,
    AWS_ACCESS_KEY_ID: s3.accessKeyId,
    AWS_SECRET_ACCESS_KEY: s3.secretAccessKey,
  };
  return { s3, aws };
}
