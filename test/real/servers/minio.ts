import { freePort } from '../../support/free-port.js';
import { daemonFolder, startDaemon } from './daemon.js';

const command = process.env.TEST_MINIO ?? '';

/** `describe`, skipped unless TEST_MINIO is the path of MinIO's server. Debian has none. */
export const describeWithMinio = command ? describe : describe.skip;

export async function startMinio() {
  const port = await freePort();
  const endpoint = `http://127.0.0.1:${port}`;
  const key = { accessKeyId: 'minio-admin', secretAccessKey: 'minio-test-secret' };
  const { stop } = await startDaemon({
    command,
    args: ['server', 'data', '--address', `127.0.0.1:${port}`, '--certs-dir', 'certs', '--quiet'],
    port,
    folder: await daemonFolder('minio'),
    env: {
      HOME: '.',
      MINIO_ROOT_USER: key.accessKeyId,
      MINIO_ROOT_PASSWORD: key.secretAccessKey,
      MINIO_BROWSER: 'off',
      // It would otherwise ask its maker for a newer version.
      MINIO_UPDATE: 'off',
    },
    stopSignal: 'SIGKILL',
    async probe() {
      const { ok } = await fetch(`${endpoint}/minio/health/cluster`);
      if (!ok) throw new Error('MinIO is starting.');
    },
  });
  return { endpoint, key, stop };
}
