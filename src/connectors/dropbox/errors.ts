import { z } from 'zod';
import type { HttpResponse, Classification } from '../../sdk/network/http.js';
import { ConnectorError, ContentError } from '../../base/errors.js';
import { parseRefusal } from '../../sdk/network/responses.js';

const tagged = z.object({ '.tag': z.string() });
const refusal = z.object({
  error: z.object({
    '.tag': z.string().optional(),
    path: tagged.optional(),
    required_scope: z.string().optional(),
    retry_after: z.number().optional(),
  }),
});

const failure = (...args: ConstructorParameters<typeof ConnectorError>): Classification => ({
  error: new ConnectorError(...args),
});

/** Whatever is wrong with a call's subject comes as 409, with a tag that says what. */
export function classifyDropboxResponse(response: HttpResponse): Classification | undefined {
  const error = parseRefusal(response, refusal)?.error;
  if (!error) return undefined;
  if (response.status === 429) {
    const throttled = failure(
      'rate_limited',
      'Dropbox keeps throttling requests. Sync less often.',
    );
    return { ...throttled, retry: true, waitMs: error.retry_after && error.retry_after * 1000 };
  }

  const tag = error.path?.['.tag'] ?? error['.tag'];
  switch (tag) {
    case 'expired_access_token':
      return failure('auth', 'The Dropbox token has expired. Use oauth2, which renews its tokens.');
    case 'missing_scope':
      return failure(
        'auth',
        `The Dropbox token lacks the scope ${error.required_scope}. ` +
          "Add it under the app's permissions, and give consent again.",
      );
    case 'reset':
      return failure('cursor_expired', 'Dropbox has reset the cursor.');
    case 'not_found':
      return failure('not_found', 'Dropbox has nothing at this path, or it is no longer shared.');
    case 'not_folder':
    case 'malformed_path':
      return failure('not_found', 'That is not the path of a Dropbox folder.');
    case 'restricted_content':
      return failure('permission', 'Dropbox restricts this content, as after a legal request.');
    case 'unsupported_file':
    case 'non_exportable':
      return {
        error: new ContentError(
          'unsupported',
          'Dropbox does not allow this file to be downloaded.',
        ),
      };
    case 'retry_error':
      return { ...failure('remote', 'Dropbox has not finished exporting the file.'), retry: true };
    default:
      return response.status === 409 ? failure('remote', `Dropbox refused: ${tag}.`) : undefined;
  }
}
