import { ConnectorError, ContentError } from '../../base/errors.js';
import { build, type Context } from '../context.js';
import { json } from '../decoders/json.js';
import { Reply } from '../http/reply.js';
import { httpRequester } from '../http/requester.js';
import type { Definition } from '../loading/definition.js';
import { valueFinder } from '../retrievers/async-job.js';
import { withExtra, WHOLE } from '../slice.js';
import { str } from '../values/python-text.js';
import type { Dict } from '../values/value.js';

/** The file that each record of a stream stands for. */
export interface Files {
  nameOf(record: Dict): string | undefined;
  download(record: Dict): Promise<{ body: string | AsyncIterable<Uint8Array>; mediaType?: string }>;
}

export function fileUploader(definition: Definition, context: Context): Files {
  const request = httpRequester(definition.child('requester'), context);
  const targetsIn = valueFinder(definition, 'download_target_extractor', json(), context);
  const contentsIn = definition.has('file_extractor')
    ? valueFinder(
        definition,
        'file_extractor',
        build('decoder', definition.child('decoder', {}), context),
        context,
      )
    : undefined;
  const name = definition.optionalTemplate('filename_extractor');

  return {
    nameOf: (record) => name?.verbatim({ record }).trim().replace(/^\/+/, '') || undefined,
    async download(record) {
      const [target] = await targetsIn(Reply.of(record));
      if (target === undefined)
        throw new ContentError('unsupported', 'The record names no file to download.');
      const slice = withExtra(WHOLE, { download_target: target, record });
      const reply = await request({ slice, isDownload: !contentsIn });
      if (reply.download) return { body: reply.download, mediaType: reply.header('content-type') };
      const [content] = (await contentsIn?.(reply)) ?? [];
      if (content !== undefined) return { body: str(content) };
      throw new ConnectorError(
        'remote',
        `The download of a file was answered with ${reply.response.status}, and without its content.`,
      );
    },
  };
}
