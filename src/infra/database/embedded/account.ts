import { lchown, readdir, readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';

export type Account = { uid: number; gid: number };

/** PostgreSQL refuses to run as root. Anyone else runs it as themselves, and gets undefined. */
export async function serverAccount(clusterDir: string): Promise<Account | undefined> {
  if (process.geteuid?.() !== 0) return undefined;
  const owner = await stat(clusterDir).catch(() => undefined);
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };

  const account = await unprivilegedAccount();
  // A folder that root restored from a backup.
  if (owner) await handOver(clusterDir, account);
  return account;
}

/** initdb insists on a user that has a name. */
async function unprivilegedAccount(): Promise<Account> {
  const lines = (await readFile('/etc/passwd', 'utf8').catch(() => '')).split('\n');
  for (const name of ['nobody', 'postgres', 'daemon']) {
    const fields = lines.find((line) => line.startsWith(`${name}:`))?.split(':');
    // macOS writes nobody's ids as -2.
    if (Number(fields?.[2]) > 0) return { uid: Number(fields?.[2]), gid: Number(fields?.[3]) };
  }
  throw new Error('it cannot run as root, and this system has no user "nobody". Add that user');
}

/** The folder itself goes last, so that an interrupted change is taken up again. */
export async function handOver(folder: string, { uid, gid }: Account): Promise<void> {
  for (const entry of await readdir(folder, { recursive: true })) {
    await lchown(join(folder, entry), uid, gid);
  }
  await lchown(`${folder}/.`, uid, gid);
}
