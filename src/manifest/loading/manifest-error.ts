import { ConnectorError } from '../../base/errors.js';

export type Path = (string | number)[];

export interface Location {
  path: Path;
  /** Unknown for a manifest that was given as an object. */
  line?: number;
}

/** Makes the error for an error at a path of the resolved manifest. */
export type ErrorFactory = (path: Path, message: string) => ManifestError;

const pathText = (path: Path) =>
  path
    .map((key, at) => (typeof key === 'number' ? `[${key}]` : at === 0 ? key : `.${key}`))
    .join('');

export class ManifestError extends ConnectorError {
  constructor({ path, line }: Location, reason: string) {
    const place = [pathText(path.slice(0, 40)), line && `line ${line}`].filter(Boolean).join(', ');
    super('config', `Manifest${place && ` at ${place}`}: ${reason.replace(/\.$/, '')}.`);
  }
}
