import type { Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { ImapFlow, type ImapTransport, type ImapTransportOptions } from 'imapflow';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import type { ImapConfig } from './config.js';

/** Within the 15 seconds that a test of the source may take. */
const GREETING_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 120_000;

/** Makes ImapFlow use a socket that the guard has dialled, and dial none itself. */
function transportOver(socket: Socket): ImapTransport {
  const secured = ({ host, servername, tls }: ImapTransportOptions, onSecure: () => void) =>
    connectTls({ ...tls, socket, host, servername }, onSecure);
  return {
    connect(options, onConnect) {
      if (options.secure) return secured(options, onConnect);
      setImmediate(onConnect);
      return socket;
    },
    upgrade: (_socket, options, onSecure) => secured(options, onSecure),
  };
}

export async function logIn(
  config: ImapConfig,
  { network }: ConnectorContext,
  accessToken: string | undefined,
): Promise<ImapFlow> {
  const { host, security, port = security === 'tls' ? 993 : 143 } = config;
  const socket = await network.connect(host, port);
  const client = new ImapFlow({
    host,
    port,
    transport: transportOver(socket),
    secure: security === 'tls',
    // True refuses to log in without STARTTLS, where the default would fall back to plain text.
    doSTARTTLS: security === 'starttls',
    tls: config.caCertificate ? { ca: config.caCertificate } : undefined,
    auth: { user: config.username, pass: config.password, accessToken },
    qresync: true,
    disableAutoIdle: true,
    logger: false,
    connectionTimeout: GREETING_TIMEOUT_MS,
    greetingTimeout: GREETING_TIMEOUT_MS,
    socketTimeout: SILENCE_TIMEOUT_MS,
  });
  // An error also fails the command in flight. Between commands, the next one connects again.
  client.on('error', () => client.close());
  client.on('close', () => socket.destroy());
  try {
    await client.connect();
    return client;
  } catch (error) {
    client.close();
    throw error;
  }
}
