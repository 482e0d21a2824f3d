import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import type { AddressInfo, Socket } from 'node:net';

/** Stands between a connector and a loopback server, to lose their connection on cue. */
export async function startRelay(targetPort: number) {
  const sockets = new Set<Socket>();
  let fatal: string | undefined;
  let isDown = false;
  let refused = 0;
  const dropAll = () => sockets.forEach((socket) => socket.destroy());

  const server = createServer({ noDelay: true }, (client) => {
    if (isDown) {
      refused += 1;
      return void client.resetAndDestroy();
    }
    const target = connect({ port: targetPort, host: '127.0.0.1', noDelay: true });
    for (const socket of [client, target]) {
      sockets.add(socket);
      socket.on('error', () => client.destroy()).on('close', () => sockets.delete(socket));
    }
    client.on('close', () => target.destroy());
    target.on('data', (chunk) => void (fatal && chunk.includes(fatal) && client.destroy()));
    client.pipe(target).pipe(client);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');

  return {
    port: (server.address() as AddressInfo).port,
    /** From now on, a connection is lost when the server sends this text. */
    loseAt: (text: string) => void (fatal = text),
    dropAll,
    goDown() {
      isDown = true;
      dropAll();
    },
    comeBack: () => void (isDown = false),
    /** How many connections it has turned away. */
    refused: () => refused,
    close() {
      server.close();
      dropAll();
    },
  };
}
