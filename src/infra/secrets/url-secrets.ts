import { unescape } from 'node:querystring';
import { isSecretName } from '../../sdk/network/sent-secrets.js';
import { MASK } from './redactor.js';

// URLs are handled as text, as a signed one must keep its spelling.

const URL_START = /^\s*(https?:|[a-z][a-z\d+.:-]{0,40}:\/\/)/i;
const USER_INFO = /^([^/?#]*\/\/)([^/?#]+)@/;
const PARAMETER = /([?&#])([^?&#=]+)=([^&#]+)/g;
/** Beside the names that tell a secret anywhere. */
const KEY_NAME =
  /^(pass|pwd|jwt|hmac|appid)$|(app|auth|client|consumer|feed|private|user)[-_]?key$/i;
/** Azure Functions take their key as `code`, where others take a country or a product. */
const SHORTEST_SECRET_CODE = 16;
/** No parameter can have this name. */
const USER_INFO_NAME = '';

const isUrl = (text: string) => URL_START.test(text);

function isSecretParameter(name: string, value: string): boolean {
  // A manifest's template says where a secret goes, and is none itself.
  if (value.startsWith('{{')) return false;
  if (name === 'code') return value.length >= SHORTEST_SECRET_CODE || unescape(value) === MASK;
  return isSecretName(name) || KEY_NAME.test(name);
}

function replaceSecrets(text: string, replace: (secret: string, name: string) => string): string {
  if (!isUrl(text)) return text;
  return text
    .replace(USER_INFO, (_, start: string, info: string) => {
      return `${start}${replace(info, USER_INFO_NAME)}@`;
    })
    .replace(PARAMETER, (pair, separator: string, spelled: string, value: string) => {
      const name = unescape(spelled);
      if (!isSecretParameter(name, value)) return pair;
      return `${separator}${spelled}=${replace(value, name)}`;
    });
}

function findSecrets(text: string): { name: string; secret: string }[] {
  const found: { name: string; secret: string }[] = [];
  replaceSecrets(text, (secret, name) => {
    found.push({ name, secret });
    return secret;
  });
  return found;
}

function isSameServer(first: string, second: string): boolean {
  const [a, b] = [URL.parse(first), URL.parse(second)];
  return Boolean(a?.host) && a?.protocol === b?.protocol && a?.host === b?.host;
}

/** Hides a URL's user info and secret parameters. Other text stays as it is. */
export const maskUrl = (text: string): string => replaceSecrets(text, () => MASK);

/** Some URL libraries percent-encode the mask's asterisks. */
export const isMaskedUrl = (text: string): boolean => isUrl(text) && unescape(text).includes(MASK);

/** As the URL spells them, and as its server reads them. */
export function listUrlSecrets(text: string): string[] {
  return findSecrets(text)
    .flatMap(({ name, secret }) =>
      name === USER_INFO_NAME ? [secret, secret.replace(/^[^:]*:(?=.)|:$/, '')] : [secret],
    )
    .flatMap((secret) => [secret, unescape(secret), unescape(secret.replaceAll('+', ' '))]);
}

/** Fills the masks of `given` from `stored`. A secret keeps its name and its server. */
export function unmaskUrl(given: string, stored: string): string {
  if (given === maskUrl(stored)) return stored;
  const unused = findSecrets(stored);
  const filled = replaceSecrets(given, (value, name) => {
    const index = unused.findIndex((it) => it.name === name);
    const [match] = index === -1 ? [] : unused.splice(index, 1);
    return match && unescape(value) === MASK ? match.secret : value;
  });
  return isSameServer(filled, stored) ? filled : given;
}
