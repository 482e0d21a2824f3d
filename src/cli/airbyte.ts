import { runCommand, type Command, type CommandFiles } from '../manifest/protocol/run-command.js';
import { createNetwork } from '../sdk/network/create-network.js';

/** The operator chose the manifest, so it may reach private hosts. Link-local stays refused. */
const EVERY_HOST = ['0.0.0.0/0', '::/0'];

/** Speaks the Airbyte protocol on stdout, and resolves to the exit code. */
export async function airbyte(command: Command, options: CommandFiles): Promise<number> {
  const ending = new AbortController();
  const { signal } = ending;
  // The reader may leave early, as `head` does.
  process.stdout.on('error', (error) => ending.abort(error));
  const network = createNetwork({ signal, allowedHosts: EVERY_HOST });
  try {
    return await runCommand(command, options, { network, signal }, process.stdout);
  } finally {
    ending.abort();
    await network.close();
  }
}
