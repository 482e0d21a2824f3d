import { chooseAnswer } from '../fields.js';
import { groupText } from './decoder.js';
import { findGroups, findValue, type Group } from './lexer.js';

export function readAnswer(formField: Group, codePage: number): string | undefined {
  const form =
    findGroups(formField).find((group) => findValue(group, 'fftype') !== undefined) ?? formField;
  return chooseAnswer({
    type: findValue(form, 'fftype') ?? 0,
    result: findValue(form, 'ffres'),
    defaultResult: findValue(form, 'ffdefres') ?? 0,
    entries: findGroups(form, 'ffl').map((entry) => groupText(entry, codePage)),
  });
}
