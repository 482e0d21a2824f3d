import { promisify } from 'node:util';
import ssh2 from 'ssh2';
import type { SFTPWrapper } from 'ssh2';
import { hostAndPort } from '../../sdk/network/address.js';
import { PermanentError, toNetworkError } from '../../sdk/network/errors.js';
import type { ConnectorContext } from '../../sdk/contract/connector.js';
import { ConnectorError } from '../../base/errors.js';
import { Lifeline } from '../../sdk/network/lifeline.js';
import type { SftpConfig } from './config.js';
import { untriedAlgorithms, type HostKeyPin } from './host-key.js';
import { usablePrivateKey } from './private-key.js';

export type Session = { sftp: SFTPWrapper; line: Lifeline };
type Attempt = {
  config: SftpConfig;
  context: ConnectorContext;
  pin: HostKeyPin;
  refused: Buffer[];
};

const LOGIN_TIMEOUT_MS = 12_000;

function toConnectorError(error: Error & { level?: string }, config: SftpConfig): ConnectorError {
  const server = hostAndPort(config.host, config.port);
  if (error.level === 'client-authentication') {
    const credential = config.privateKey ? 'key' : 'password';
    const message = `${server} refused the login of "${config.username}".`;
    return new ConnectorError('auth', `${message} Check username and the ${credential}.`);
  }
  const ErrorClass = error.level === 'handshake' ? PermanentError : ConnectorError;
  const message = `The SSH connection to ${server} failed: ${error.message}.`;
  return toNetworkError(error, server) ?? new ErrorClass('unreachable', message, { cause: error });
}

async function handshake({ config, context, pin, refused }: Attempt): Promise<Session> {
  const privateKey = usablePrivateKey(config);
  const server = hostAndPort(config.host, config.port);
  const socket = await context.network.connect(config.host, config.port);
  const line = new Lifeline(context.signal, () => socket.destroy());
  const lost = () => line.cut(new ConnectorError('unreachable', `${server} hung up.`));
  const client = new ssh2.Client();
  let hostKey: Buffer | undefined;

  client.on('error', (error) => line.cut(toConnectorError(error, config)));
  client.on('close', lost);
  // PAM asks for the password this way.
  client.on('keyboard-interactive', (_name, _instructions, _language, prompts, answer) =>
    answer(prompts.map(() => config.password ?? '')),
  );

  async function open(): Promise<SFTPWrapper> {
    await new Promise<void>((resolve) => {
      client.once('ready', resolve).connect({
        sock: socket,
        username: config.username,
        password: config.password,
        privateKey,
        passphrase: config.passphrase,
        tryKeyboard: config.password !== undefined,
        readyTimeout: 0,
        keepaliveInterval: 30_000,
        algorithms: { serverHostKey: untriedAlgorithms(refused) },
        hostVerifier(key: Buffer) {
          if (pin.accepts(key)) hostKey = key;
          else refused.push(key);
          return hostKey === key;
        },
      });
    });
    return promisify(client.sftp.bind(client))().catch((cause: unknown) => {
      throw new ConnectorError('config', `${server} accepts the login but offers no SFTP.`, {
        cause,
      });
    });
  }

  try {
    const late = () => new PermanentError('unreachable', `${server} gave no SFTP session in time.`);
    const sftp = await line.within(LOGIN_TIMEOUT_MS, late, open);
    sftp.on('error', lost).on('end', lost).on('close', lost);
    if (hostKey) await pin.remember(hostKey);
    return { sftp, line };
  } catch (error) {
    line.cut();
    throw error;
  }
}

export async function logIn(config: SftpConfig, context: ConnectorContext, pin: HostKeyPin) {
  const refused: Buffer[] = [];
  for (let tries = 1; ; tries++) {
    try {
      return await handshake({ config, context, pin, refused });
    } catch (error) {
      const [shown] = refused;
      const isFromHandshake = error instanceof PermanentError;
      if (!shown || !isFromHandshake) throw error;
      const mayHaveAnother = refused.length === tries && untriedAlgorithms(refused).length > 0;
      if (!mayHaveAnother || tries > 4) throw pin.refusal(shown);
    }
  }
}
