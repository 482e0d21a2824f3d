import { z } from 'zod';
import { ConnectorError, type ConnectorErrorCode } from '../../base/errors.js';

/** Functions say `message`, downloads say `error`. Both come with status 200. */
const errorBodySchema = z.union([
  z.object({
    exception: z.string(),
    errorcode: z.string().default('no code'),
    message: z.string(),
  }),
  z.object({ errorcode: z.string(), error: z.string() }),
]);

const ENROL = "Enrol the token's user, and check that the course is not hidden.";
const MEANINGS: [RegExp, ConnectorErrorCode, string][] = [
  [/^invalid(timed)?token$/, 'auth', 'The token is wrong or has expired. Create a new one.'],
  [/^(wsaccessuser|usernotconfirmed|passwordisexpired)/, 'auth', "Check the token's user."],
  [
    /^accessexception$/,
    'permission',
    'Check that the token has not expired, and that its service holds this function and may download files.',
  ],
  [/^(errorcoursecontextnotvalid|requireloginerror)$/, 'permission', ENROL],
  [
    /^(nopermission|noview|sitepolicynotagreed|usernotfullysetup)/,
    'permission',
    "Check the token's user.",
  ],
  [/^(invalidrecord|invalidcourse|filenotfound)/, 'not_found', 'It may have been deleted.'],
  [/^sitemaintenance$/, 'unreachable', ''],
];

type ErrorBody = z.infer<typeof errorBodySchema>;

export function parseErrorBody(body: string): ErrorBody | undefined {
  try {
    return errorBodySchema.parse(JSON.parse(body));
  } catch {
    return undefined;
  }
}

export function toMoodleError(refusal: ErrorBody, what: string): ConnectorError {
  const [, code = 'remote', advice = ''] =
    MEANINGS.find(([known]) => known.test(refusal.errorcode)) ?? [];
  const said = ('message' in refusal ? refusal.message : refusal.error)
    .slice(0, 200)
    .replace(/\.$/, '');
  return new ConnectorError(
    code,
    `Moodle refused ${what}: ${said} (${refusal.errorcode}). ${advice}`.trim(),
  );
}
