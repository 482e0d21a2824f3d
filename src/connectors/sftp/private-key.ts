import ssh2 from 'ssh2';
import { ConnectorError } from '../../base/errors.js';
import type { SftpConfig } from './config.js';

/** The key without what pasting added, once it is known to open. */
export function usablePrivateKey({ privateKey, passphrase }: SftpConfig): string | undefined {
  if (privateKey === undefined) return undefined;
  const text = privateKey.trim().replace(/[ \t]*(\r?\n|\\n)[ \t]*/g, '\n');
  const parsed = ssh2.utils.parseKey(text, passphrase);
  const key = [parsed].flat()[0];
  if (key && 'isPrivateKey' in key && key.isPrivateKey()) return text;

  // ssh2 gives its errors no codes.
  if (key && 'message' in key && /passphrase|encrypted/i.test(key.message)) {
    const reason = passphrase ? 'does not open with this passphrase' : 'is encrypted';
    throw new ConnectorError(
      'auth',
      `The private key ${reason}. Set passphrase to the one that protects it.`,
    );
  }
  throw new ConnectorError(
    'config',
    'privateKey is not a private key in OpenSSH or traditional PEM format. Paste the whole file, ' +
      'not the .pub one. "ssh-keygen -p -f FILE" converts other formats.',
  );
}
