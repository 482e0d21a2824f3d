import type { Service } from '../app/service.js';
import { OcrWorker, type OcrProgress } from '../modules/runs/rereading/ocr-worker.js';
import { UpgradeWorker } from '../modules/runs/rereading/upgrade-worker.js';
import { printable, showProgress, showStatus } from './terminal.js';

function toProgressLine({ documentsLeft, reading }: OcrProgress): string {
  const left = `OCR: ${documentsLeft} ${documentsLeft === 1 ? 'document' : 'documents'} left`;
  if (!reading) return left;
  return `${left}, reading page ${reading.page} (${reading.pagesLeft} to go) of ${printable(reading.key)}`;
}

/** Does for one source what a service does in the background: newer readers, then OCR. */
export async function finishReading({ app }: Service, sourceId: string, stopping: AbortSignal) {
  try {
    await app.get(UpgradeWorker).upgrade(sourceId, stopping, (done) => {
      showStatus(`Reading stored documents with this version: ${done} done`);
    });
    await app.get(OcrWorker).finish(sourceId, stopping, (progress) => {
      const show = progress.reading ? showProgress : showStatus;
      show(toProgressLine(progress));
    });
  } finally {
    showStatus('');
  }
  if (stopping.aborted) console.error('Stopped. The next sync reads what is left.');
}
