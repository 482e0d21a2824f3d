import { isUtf8 } from 'node:buffer';
import type { HttpResponse } from '../../sdk/network/http.js';
import { toResponse } from '../../sdk/network/response-body.js';
import { once } from '../once.js';
import { withFallback } from '../templates/members.js';
import { stringifyJson, tryParseJson } from '../values/json.js';
import { isDict, isList, isTruthy, own, type Dict } from '../values/value.js';

const MESSAGE_FIELDS = [
  ...['message', 'messages', 'error', 'errors', 'failures', 'failure', 'detail', 'err'],
  ...['error_message', 'msg', 'reason', 'status_message'],
];

function messageIn(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (isList(value)) return value.flatMap((item) => messageIn(item) ?? []).join(', ');
  return isDict(value)
    ? messageIn(MESSAGE_FIELDS.map((field) => own(value, field)).find(isTruthy))
    : undefined;
}

/** As Python's `requests` gives them: by relation, each with its `url` and its parameters. */
function linksIn(header = ''): Dict {
  const links = [...header.matchAll(/<([^<>]*)>([^<]*)/g)].map(([, url = '', rest = '']) => {
    const parameters = [...rest.matchAll(/;\s*([\w*-]+)\s*=\s*(?:"([^"]*)"|([^;,\s]*))/g)];
    const link = Object.fromEntries(
      parameters.map(([, name = '', quoted, bare]) => [name, quoted ?? bare]),
    );
    return [link.rel ?? url, { ...link, url: url.trim() }] as const;
  });
  return Object.fromEntries(links);
}

/** A response, as components and templates look at it. */
export class Reply {
  /** Whether an error handler said to ignore it. */
  isIgnored = false;
  /** Whether it answers a look beyond the last page, where a body without sense is no error. */
  isProbe = false;
  /** The bytes of a download, which `response` then lacks. */
  download?: AsyncIterable<Uint8Array>;
  /** Undefined for a body that is not JSON. Callers share it, and must not change it. */
  readonly json = once(() => tryParseJson(this.text()));

  constructor(readonly response: HttpResponse) {}

  /** Data that is at hand, for a component that reads only responses. */
  static of(data: unknown): Reply {
    return new Reply(
      toResponse(
        { status: 200, url: 'about:blank', headers: {} },
        Buffer.from(stringifyJson(data)),
      ),
    );
  }

  get isOk(): boolean {
    return this.response.status < 400;
  }

  /** The same response with an unpacked body. */
  withBytes(bytes: Uint8Array): Reply {
    return new Reply(
      toResponse(this.response, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)),
    );
  }

  text(): string {
    const { bytes } = this.response;
    const isPlain = isUtf8(bytes) && !bytes.subarray(0, 2).includes(0);
    return isPlain ? bytes.toString().replace(/^\uFEFF/, '') : this.response.text();
  }

  header(name: string): string | undefined {
    return own(this.response.headers, name.toLowerCase());
  }

  /** Found by any spelling of their names. */
  headers(overrides: Dict = {}): Dict {
    return withFallback({ ...this.response.headers, ...overrides }, (name) => this.header(name));
  }

  /** For paginators, to which `link` comes parsed while `Link` stays text. */
  headersWithLinks(): Dict {
    return this.headers({ link: linksIn(this.header('link')) });
  }

  errorMessage(): string {
    return this.json() === undefined ? this.text() : (messageIn(this.json()) ?? '');
  }
}
