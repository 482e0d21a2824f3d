import { hash, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Credentials, OutgoingRequest } from '../network/http.js';
import { secret } from '../contract/fields.js';

export const digestAuth = z
  .strictObject({
    type: z.literal('digest').describe('How to authenticate.'),
    username: z.string().min(1).describe('The user name.'),
    password: secret('The password.'),
  })
  .meta({ title: 'Digest' });

type Login = { username: string; password: string };
type Challenge = Partial<Record<string, string>>;

/** Strongest first. */
const HASHES = new Map([
  ['SHA-512-256', 'sha512-256'],
  ['SHA-256', 'sha256'],
  ['MD5', 'md5'],
]);

const baseAlgorithm = ({ algorithm = 'MD5' }: Challenge) =>
  algorithm.toUpperCase().replace(/-SESS$/, '');
const quoted = (text: string) => `"${text.replace(/["\\]/g, '\\$&')}"`;
/** Header values are bytes, which Node shows as Latin-1. */
const asBytes = (text: string) => Buffer.from(text).toString('latin1');

/** The best Digest challenge among all that a `WWW-Authenticate` header lists. */
export function digestChallenge(header: string): Challenge | undefined {
  const challenges: Challenge[] = [];
  let current: Challenge = {};
  const parts = header.matchAll(/([\w*-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g);
  for (const [, name = '', inQuotes, bare] of parts) {
    const value = inQuotes?.replace(/\\(.)/g, '$1') ?? bare;
    if (value !== undefined) current[name.toLowerCase()] = value;
    else if (name.toLowerCase() === 'digest') challenges.push((current = {}));
    else current = {};
  }
  const usable = challenges.filter(({ nonce, qop = 'auth' }) => nonce && /\bauth(?!-)/.test(qop));
  return [...HASHES.keys()].flatMap((name) => usable.filter((it) => baseAlgorithm(it) === name))[0];
}

/** The `Authorization` header of RFC 7616, or of RFC 2069 where the server names no `qop`. */
export function digestAnswer(
  challenge: Challenge,
  login: Login,
  { method, url }: Pick<OutgoingRequest, 'method' | 'url'>,
  { count, cnonce }: { count: number; cnonce: string },
): string {
  const { realm = '', nonce = '', opaque, algorithm, qop } = challenge;
  const digest = (...parts: string[]) =>
    hash(HASHES.get(baseAlgorithm(challenge)) ?? 'md5', Buffer.from(parts.join(':'), 'latin1'));
  const username = asBytes(login.username);
  const uri = url.pathname + url.search;
  const nc = count.toString(16).padStart(8, '0');

  const user = digest(username, realm, asBytes(login.password));
  const session = /-sess$/i.test(algorithm ?? '') ? digest(user, nonce, cnonce) : user;
  const response = digest(
    session,
    nonce,
    ...(qop ? [nc, cnonce, 'auth'] : []),
    digest(method, uri),
  );

  const texts = { username, realm, nonce, uri, response, opaque, cnonce: qop && cnonce };
  const tokens = { algorithm, qop: qop && 'auth', nc: qop && nc };
  const fields = [
    ...Object.entries(texts).map(([name, text]) => text !== undefined && `${name}=${quoted(text)}`),
    ...Object.entries(tokens).map(([name, token]) => token && `${name}=${token}`),
  ];
  return `Digest ${fields.filter(Boolean).join(', ')}`;
}

/** The first request goes without a password, and draws the challenge that the rest answer. */
export function digestCredentials(login: Login): Credentials {
  let challenge: Challenge | undefined;
  let count = 0;
  return {
    apply(request) {
      if (!challenge) return;
      const use = { count: ++count, cnonce: randomBytes(16).toString('hex') };
      request.headers.authorization = digestAnswer(challenge, login, request, use);
    },
    renew({ headers }) {
      const offered = digestChallenge(headers['www-authenticate'] ?? '');
      if (offered?.nonce !== challenge?.nonce) count = 0;
      challenge = offered;
      return Promise.resolve(offered !== undefined);
    },
  };
}
