import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import ssh2 from 'ssh2';

const { STATUS_CODE } = ssh2.utils.sftp;
const FOLDER = { mode: 0o40755 };
export const PASSWORD = 'sftp-test-password';

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'prime256v1' });
const hostKeys = [privateKey.export({ type: 'sec1', format: 'pem' })];

/** One folder at /home, behind a password. It answers reads in parts, as the protocol allows. */
export async function fakeSftp(method = 'password') {
  const files = new Map<string, { bytes: Buffer; mtime: number }>();
  const state = {
    isBroken: false,
    passwords: [],
    refusesStat: (_path: string) => false,
    /** Each attribute is optional, in a listing and in the answer to LSTAT. */
    listed: (entry) => entry,
    stated: (attrs) => attrs,
  };
  const attributes = ({ bytes, mtime }) => ({
    mode: 0o100644,
    size: bytes.length,
    atime: mtime,
    mtime,
  });
  let clock = 1_700_000_000;

  function serveFiles(sftp) {
    const fileAt = (path) => files.get(String(path).replace(/^\.\//, ''));
    let unlisted = [];
    sftp.on('REALPATH', (id) => sftp.name(id, [{ filename: '/home' }]));
    function stat(id, path) {
      const file = files.get(path.replace('/home/', ''));
      if (state.refusesStat(path)) sftp.status(id, STATUS_CODE.PERMISSION_DENIED);
      else sftp.attrs(id, state.stated(file ? attributes(file) : FOLDER));
    }
    sftp.on('STAT', stat).on('LSTAT', stat);
    sftp.on('CLOSE', (id) => sftp.status(id, STATUS_CODE.OK));
    sftp.on('OPENDIR', (id, path) => {
      unlisted = [...files].map(([filename, file]) =>
        state.listed({ filename, attrs: attributes(file) }),
      );
      sftp.handle(id, Buffer.from(path));
    });
    sftp.on('READDIR', (id) => {
      if (unlisted.length > 0) sftp.name(id, unlisted.splice(0, 2));
      else sftp.status(id, state.isBroken ? STATUS_CODE.FAILURE : STATUS_CODE.EOF);
    });
    sftp.on('OPEN', (id, path) =>
      fileAt(path) ? sftp.handle(id, Buffer.from(path)) : sftp.status(id, STATUS_CODE.NO_SUCH_FILE),
    );
    sftp.on('READ', (id, handle, offset, length) => {
      const part = fileAt(handle).bytes.subarray(offset, offset + Math.min(length, 10_000));
      if (part.length > 0) sftp.data(id, part);
      else sftp.status(id, STATUS_CODE.EOF);
    });
  }

  function authenticate(login) {
    function check([password]) {
      state.passwords.push(password);
      if (password === PASSWORD) login.accept();
      else login.reject([method]);
    }
    if (login.method !== method) login.reject([method]);
    else if (method === 'password') check([login.password]);
    else login.prompt('Password: ', check);
  }

  const server = new ssh2.Server({ hostKeys }, (client) => {
    client.setNoDelay(true);
    client.on('error', () => {}).on('authentication', authenticate);
    client.on('session', (accept) => accept().on('sftp', (start) => serveFiles(start())));
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');

  return {
    config: {
      host: '127.0.0.1',
      port: server.address().port,
      username: 'reader',
      password: PASSWORD,
    },
    state,
    put: (name, content) => files.set(name, { bytes: Buffer.from(content), mtime: ++clock }),
    remove: (name) => files.delete(name),
    close: () => void server.close(),
  };
}
