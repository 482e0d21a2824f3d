import { ConnectorError } from '../../base/errors.js';

/** An error that another try would only repeat. */
export class PermanentError extends ConnectorError {}

type Kind = { codes: RegExp; reason: string; permanent?: boolean };

const KINDS: Kind[] = [
  {
    codes: /^(ENOTFOUND|ENODATA|EAI_NONAME)$/,
    reason: 'its name does not resolve. Check the spelling.',
    permanent: true,
  },
  { codes: /^(EAI_AGAIN|EAI_FAIL|ESERVFAIL)$/, reason: 'DNS gave no answer.' },
  {
    codes: /^ECONNREFUSED$/,
    reason: 'the connection was refused. Check the host and port, and that the server is running.',
  },
  {
    codes: /^(EHOSTUNREACH|EHOSTDOWN|ENETUNREACH|ENETDOWN|EADDRNOTAVAIL)$/,
    reason: 'there is no route to it.',
  },
  { codes: /^(ETIMEDOUT|ETIMEOUT|UND_ERR_\w+_TIMEOUT)$/, reason: 'it did not answer in time.' },
  {
    codes:
      /^(ECONNRESET|ECONNABORTED|EPIPE|ERR_STREAM_PREMATURE_CLOSE|UND_ERR_(SOCKET|RES_CONTENT_LENGTH_MISMATCH))$/,
    reason: 'the connection broke off.',
  },
  {
    codes: /^ERR_TLS_CERT_ALTNAME_INVALID$/,
    reason: 'its TLS certificate is for another name. Use the name on the certificate.',
    permanent: true,
  },
  {
    codes: /^CERT_(HAS_EXPIRED|NOT_YET_VALID)$/,
    reason: 'its TLS certificate has expired or is not valid yet.',
    permanent: true,
  },
  {
    codes: /SELF_SIGNED_CERT|^UNABLE_TO_(VERIFY_LEAF|GET_ISSUER)|^CERT_|^INVALID_CA$/,
    reason: 'its TLS certificate is not trusted. Name the file of its CA in NODE_EXTRA_CA_CERTS.',
    permanent: true,
  },
  {
    codes: /^(EPROTO$|ERR_SSL_|ERR_TLS_)/,
    reason: 'the TLS handshake failed. Check that this port speaks TLS.',
    permanent: true,
  },
  {
    codes: /^(HPE_|HTTPParserError$|UND_ERR_HEADERS_OVERFLOW$)/,
    reason: 'its answer is not valid HTTP. Check the port and the scheme.',
    permanent: true,
  },
];

type Wrapper = { code?: unknown; name?: unknown; cause?: unknown; errors?: unknown };

/** An error and all that it wraps. `instanceof Error` would miss those of another realm. */
function* walkCauses(error: unknown, depth = 0): Generator<Wrapper> {
  if (typeof error !== 'object' || error === null || depth > 8) return;
  const wrapper: Wrapper = error;
  yield wrapper;
  yield* walkCauses(wrapper.cause, depth + 1);
  if (Array.isArray(wrapper.errors)) yield* walkCauses(wrapper.errors[0], depth + 1);
}

/**
 * The typed form of a socket, TLS or DNS error, or of the guard's refusal, however deeply an SDK
 * wrapped it. Undefined for any other error. `remote` names the host or service in the message.
 */
export function toNetworkError(error: unknown, remote: string): ConnectorError | undefined {
  const chain = [...walkCauses(error)];
  const typed = chain.find((link) => link instanceof ConnectorError);
  if (typed) return typed;

  for (const link of chain) {
    const code = String(link.code ?? link.name);
    const kind = KINDS.find(({ codes }) => codes.test(code));
    if (!kind) continue;
    const ErrorClass = kind.permanent ? PermanentError : ConnectorError;
    const message = `Cannot reach ${remote} (${code}): ${kind.reason}`;
    return new ErrorClass('unreachable', message, { cause: error });
  }
  return undefined;
}

export function timedOut(remote: string, ms: number): ConnectorError {
  return new ConnectorError('unreachable', `${remote} did not answer within ${ms / 1000} s.`);
}
