import { Settings } from '../infra/settings/settings.js';
import { backUp } from '../modules/operations/backup/back-up.js';
import { restoreBackup } from '../modules/operations/backup/restore.js';
import { printable } from './terminal.js';
import { untilStopped } from './until-stopped.js';

const EXIT_PARTIAL = 3;

const counted = (count: number, thing: string) =>
  `${count.toLocaleString('en-US')} ${thing}${count === 1 ? '' : 's'}`;

const describeContents = ({ documents, originals }: { documents: number; originals: number }) =>
  `${counted(documents, 'document')} and ${counted(originals, 'original')}`;

/** Resolves to the exit code. */
export async function backup(file: string): Promise<number> {
  const settings = new Settings();
  const stopping = new AbortController();
  void untilStopped().then(() => stopping.abort());
  const summary = await backUp(settings, file, stopping.signal);

  const key = settings.env.HEADWATER_SECRET_KEY
    ? 'HEADWATER_SECRET_KEY'
    : settings.inDataDir('secret.key');
  console.log(`Wrote ${describeContents(summary)} to ${file}.`);
  console.log(`To restore it you also need the key in ${key}, which is not in the backup.`);
  if (summary.missing === 0) return 0;
  console.error(
    `headwater: The backup lacks ${counted(summary.missing, 'original')}. Check that ` +
      'HEADWATER_DATA_DIR and HEADWATER_BLOB_URL are the same as on the workers. A reindex downloads lost originals again.',
  );
  return EXIT_PARTIAL;
}

export async function restore(file: string): Promise<void> {
  const summary = await restoreBackup(new Settings(), file);
  console.log(printable(`Restored ${describeContents(summary)}, as of ${summary.createdAt}.`));
  if (summary.leftOut.length === 0) return;
  console.log(
    printable(`Left out tables that are not Headwater's: ${summary.leftOut.join(', ')}.`),
  );
}
