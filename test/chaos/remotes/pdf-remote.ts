import { heavyPdf } from '../../support/heavy-pdf.js';
import { marksIn } from './remote.js';
import { S3Remote } from './s3-remote.js';

/** A bucket of PDFs that are large enough to be handed to other workers. */
export class PdfRemote extends S3Remote {
  protected readonly extension = 'pdf';
  protected readonly variesLineEnds = false;

  protected toFile(body: string) {
    return heavyPdf([marksIn(body)]);
  }
}
