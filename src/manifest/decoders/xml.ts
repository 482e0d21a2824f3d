import { messageOf } from '../../base/errors.js';
import { isDict, isList } from '../values/value.js';
import { UndecodableError, type Decoder } from './decoder.js';

/** As in Python's xmltodict, an empty element is null while an empty attribute stays text. */
function withNulls(value: unknown): unknown {
  if (isList(value)) return value.map(withNulls);
  if (!isDict(value)) return typeof value === 'string' ? value.trim() || null : value;
  const fields = Object.entries(value).map(
    ([name, field]) => [name, name.startsWith('@') ? field : withNulls(field)] as const,
  );
  return Object.fromEntries(fields.filter(([name, field]) => name !== '#text' || field !== null));
}

export function xml(): Decoder {
  return async function* (reply) {
    const { XMLParser, XMLValidator } = await import('fast-xml-parser');
    const text = reply.text().trimStart();
    if (XMLValidator.validate(text) !== true || /^(<!doctype html|<html)/i.test(text))
      throw new UndecodableError('it is not XML');
    const parser = new XMLParser({
      ignoreAttributes: false,
      attributeNamePrefix: '@',
      ignoreDeclaration: true,
      ignorePiTags: true,
      parseTagValue: false,
      trimValues: false,
      htmlEntities: true,
    });
    let document: unknown;
    try {
      document = parser.parse(text);
    } catch (error) {
      throw new UndecodableError(`its XML is refused: ${messageOf(error)}`);
    }
    yield [withNulls(document)];
  };
}
