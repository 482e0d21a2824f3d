import type { IncomingMessage } from 'node:http';
import { formatMegabytes } from '../../../base/megabytes.js';
import { ConnectorError, ContentError } from '../../../base/errors.js';
import { discard, receive, type Download } from '../../../engine/sync/download.js';
import { ApiError } from '../../../infra/http/api-error.js';
import type { Description } from '../../../sdk/contract/connector.js';
import { FORM_BYTES, readForm } from './upload-form.js';

/** What clients send when they were told no type. The key's extension knows better. */
const SAYS_NOTHING = /^application\/(octet-stream|x-www-form-urlencoded)/i;

type Limits = Parameters<typeof receive>[1];

export interface Received {
  download: Download;
  mediaType: string | null;
  /** Only a form has one. */
  description?: Description;
}

function tooLarge({ maxBytes }: Limits): ApiError {
  const detail = `The file is larger than ${formatMegabytes(maxBytes)}. To upload it, raise the source's "Largest item in MB" (filter.maxBytes).`;
  return new ApiError(413, 'too_large', detail);
}

const toMediaType = (declared = '') =>
  declared === '' || SAYS_NOTHING.test(declared) ? null : declared;

async function receiveForm(request: IncomingMessage, limits: Limits): Promise<Received> {
  let file: Received | undefined;
  try {
    const description = await readForm(request, async (body, declared) => {
      file = { download: await receive(body, limits), mediaType: toMediaType(declared) };
    });
    if (!file) throw new Error('The form was read without its file.');
    return { ...file, description };
  } catch (error) {
    if (file) await discard(file.download);
    throw error;
  }
}

/** Reads the request's file, which the caller discards. A large one goes to the spool folder. */
export async function receiveUpload(request: IncomingMessage, limits: Limits): Promise<Received> {
  const {
    'content-type': type,
    'content-length': length,
    'content-encoding': coding,
  } = request.headers;
  const isForm = /^multipart\/form-data/i.test(type ?? '');
  if (Number(length) > limits.maxBytes + (isForm ? FORM_BYTES : 0)) throw tooLarge(limits);
  if (coding && coding !== 'identity') {
    throw new ApiError(415, 'unsupported_encoding', 'Send the file without a Content-Encoding.');
  }
  try {
    if (isForm) return await receiveForm(request, limits);
    const download = await receive(request.iterator({ destroyOnReturn: false }), limits);
    return { download, mediaType: toMediaType(type) };
  } catch (error) {
    if (error instanceof ContentError) throw tooLarge(limits);
    if (!(error instanceof ConnectorError) && !request.readableAborted) throw error;
    throw new ApiError(
      408,
      'incomplete',
      'The upload broke off or came too slowly. Send it again.',
    );
  } finally {
    // A client that is still sending would else not get to read a refusal.
    request.resume();
  }
}
