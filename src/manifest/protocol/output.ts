import { once } from 'node:events';
import type { Writable } from 'node:stream';
import { ConnectorError, messageOf, type ConnectorErrorCode } from '../../base/errors.js';
import { secretSpellings } from '../../sdk/network/sent-secrets.js';
import { stringifyJson } from '../values/json.js';
import type { Dict } from '../values/value.js';

const CONFIG_ERRORS: ConnectorErrorCode[] = ['config', 'auth', 'permission', 'blocked'];
const TRANSIENT_ERRORS: ConnectorErrorCode[] = ['rate_limited', 'unreachable'];

function failureTypeOf(error: unknown): string {
  if (!(error instanceof ConnectorError)) return 'system_error';
  if (CONFIG_ERRORS.includes(error.code)) return 'config_error';
  return TRANSIENT_ERRORS.includes(error.code) ? 'transient_error' : 'system_error';
}

/** Writes the messages of the Airbyte protocol, one JSON object to a line. */
export class Output {
  private readonly secrets = new Set<string>();

  constructor(private readonly stream: Writable) {}

  conceal(secret: string): void {
    if (secret.length >= 4)
      secretSpellings([secret]).forEach((spelling) => this.secrets.add(spelling));
  }

  hide(text: string): string {
    return [...this.secrets].reduce((rest, secret) => rest.replaceAll(secret, '****'), text);
  }

  message(type: string, content: Dict): void {
    this.stream.write(`${stringifyJson({ type, ...content })}\n`);
  }

  /** Waits for a slow reader, so that records do not pile up in memory. */
  async records(stream: string, records: Dict[], more: Dict = {}): Promise<void> {
    const opening = `{"type":"RECORD","record":${stringifyJson({ stream, emitted_at: Date.now(), ...more }).slice(0, -1)},"data":`;
    const lines = records.map((record) => `${opening}${stringifyJson(record)}}}\n`);
    if (!this.stream.write(lines.join(''))) await once(this.stream, 'drain');
  }

  log(level: string, message: string): void {
    this.message('LOG', { log: { level: level.toUpperCase(), message: this.hide(message) } });
  }

  state(name: string, state: Dict, recordCount: number): void {
    const stream = { stream_descriptor: { name }, stream_state: state };
    this.message('STATE', { state: { type: 'STREAM', stream, sourceStats: { recordCount } } });
  }

  status(name: string, status: 'STARTED' | 'RUNNING' | 'COMPLETE' | 'INCOMPLETE'): void {
    this.trace('STREAM_STATUS', { stream_status: { stream_descriptor: { name }, status } });
  }

  error(error: unknown, name?: string): void {
    const about = name === undefined ? {} : { stream_descriptor: { name } };
    this.trace('ERROR', {
      error: { message: this.hide(messageOf(error)), failure_type: failureTypeOf(error), ...about },
    });
  }

  /** Asks the caller to store this config in place of the old one. */
  config(config: Dict): void {
    this.message('CONTROL', {
      control: { type: 'CONNECTOR_CONFIG', emitted_at: Date.now(), connectorConfig: { config } },
    });
  }

  private trace(type: string, content: Dict): void {
    this.message('TRACE', { trace: { type, emitted_at: Date.now(), ...content } });
  }
}
