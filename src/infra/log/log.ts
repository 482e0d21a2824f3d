import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { messageOf } from '../../base/errors.js';

const STDERR = 2;

/** The process's log: one JSON object a line, on stderr. */
export class Log {
  private constructor(private readonly logger: Logger) {}

  static create(level: string): Log {
    const formatters = { level: (label: string) => ({ level: label }) };
    const options = { level, formatters, timestamp: stdTimeFunctions.isoTime };
    return new Log(pino(options, destination({ dest: STDERR, sync: true })));
  }

  child(fields: object): Log {
    return new Log(this.logger.child(fields));
  }

  debug(message: string, fields: object = {}): void {
    this.logger.debug(fields, message);
  }

  info(message: string, fields: object = {}): void {
    this.logger.info(fields, message);
  }

  warn(message: string, fields: object = {}): void {
    this.logger.warn(fields, message);
  }

  /** Only the message and the stack: an error's other fields can hold a query's values. */
  error(message: string, cause: unknown): void {
    const stack = cause instanceof Error ? cause.stack : undefined;
    this.logger.error({ cause: messageOf(cause), stack }, message);
  }
}
