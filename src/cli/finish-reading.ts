import type { Service } from '../app/service.js';
import { StoredDocuments } from '../modules/documents/stored-documents.js';
import { OcrWorker, type OcrProgress } from '../modules/runs/rereading/ocr-worker.js';
import { UpgradeWorker } from '../modules/runs/rereading/upgrade-worker.js';
import { printable, showProgress, showStatus } from './terminal.js';

const MAX_WARNED = 10;

function toProgressLine({ documentsLeft, reading }: OcrProgress): string {
  const left = `OCR: ${documentsLeft} ${documentsLeft === 1 ? 'document' : 'documents'} left`;
  if (!reading) return left;
  return `${left}, reading page ${reading.page} (${reading.pagesLeft} to go) of ${printable(reading.key)}`;
}

/** Does for one source what a service does in the background: newer readers, then OCR. */
export async function finishReading({ app }: Service, sourceId: string, stopping: AbortSignal) {
  let reread = 0;
  try {
    await app.get(UpgradeWorker).upgrade(sourceId, stopping, (done) => {
      reread = done;
      showStatus(`Reading stored documents again after an upgrade: ${done} done`);
    });
    await app.get(OcrWorker).finish(sourceId, stopping, (progress) => {
      const show = progress.reading ? showProgress : showStatus;
      show(toProgressLine(progress));
    });
  } finally {
    showStatus('');
  }
  if (reread > 0)
    console.error(`Stored documents checked against this version's readers: ${reread}.`);
  if (stopping.aborted) console.error('Stopped. The next sync reads what is left.');
}

/** A mirrored file does not show what it lacks, and OCR's warnings are in no run's log. */
export async function reportWarnings({ app }: Service, sourceId: string): Promise<void> {
  const warned = await app.get(StoredDocuments).listWarned(sourceId, MAX_WARNED);
  for (const { key, warnings } of warned) {
    for (const { message } of warnings) console.error(printable(`Partly read ${key}: ${message}`));
  }
  const others = (warned[0]?.total ?? 0) - warned.length;
  if (others > 0) console.error(`Other documents that are partly read: ${others}.`);
}
