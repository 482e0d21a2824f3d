import { Argument, Command, CommanderError, Option } from 'commander';
import { ApiError } from '../infra/http/api-error.js';
import { messageOf } from '../base/errors.js';
import { version } from '../base/version.js';
import type { ApplyOptions } from './apply/apply.js';
import type { DoctorOptions } from './doctor/doctor.js';
import type { KeyOptions } from './keys.js';
import type { SearchOptions } from './search.js';
import type { ServeOptions } from './serve.js';
import type { ExtractOptions } from './extract.js';
import type { SyncOptions } from './sync.js';
import { UsageError } from './usage-error.js';

type AirbyteArguments = Parameters<typeof import('./airbyte.js').airbyte>;

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;
const LOCATION =
  "a folder, s3://bucket/prefix, a site's or feed's URL, or a JSON or YAML file holding a source";

// Each command loads its own modules, so that the small ones start at once.
export function defineCommands(program: Command, exit: (code: number) => void): void {
  program
    .command('serve')
    .description('run the API, the console and a worker')
    .argument('[location...]', LOCATION)
    .option('--no-worker', 'start no worker; separate `headwater worker` processes do the syncing')
    .action(async (locations: string[], options: ServeOptions) => {
      await (await import('./serve.js')).serve(locations, options);
    });

  program
    .command('worker')
    .description('run a worker only')
    .action(async () => (await import('./worker.js')).worker());

  program
    .command('sync')
    .description(
      'sync once and exit (exit code 0: succeeded, 1: failed, 2: wrong usage, 3: partial, or deletions are held)',
    )
    .argument('<location>', LOCATION)
    .option('--dry-run', 'show what would change and store nothing')
    .option('--reload', 'list the whole source, to catch changes that polls have missed')
    .option('--reindex', 'download and extract everything again')
    .option(
      '--allow-deletions <count>',
      'approve the held deletions, if there are at most this many',
    )
    .option('--out <dir>', 'also write the documents to this folder as Markdown files')
    .option('--json', 'print the run as JSON')
    .action(async (location: string, options: SyncOptions) => {
      exit(await (await import('./sync.js')).sync(location, options));
    });

  program
    .command('search')
    .description('print the passages that best match a query, with their citations')
    .argument('<query...>')
    .option('--knowledge-base <name>', 'the knowledge base to search', 'default')
    .option('--limit <count>', 'how many passages to print', '5')
    .option(
      '--mode <mode>',
      'keyword, semantic or hybrid; by default the best that the knowledge base supports',
    )
    .option('--user <address>', 'search only what this person may read')
    .option('--json', 'print the results as JSON, as POST /v1/search returns them')
    .action(async (words: string[], options: SearchOptions) => {
      await (await import('./search.js')).search(words, options);
    });

  program
    .command('mcp')
    .description('run the MCP server on stdio, and keep the locations in sync')
    .argument('[location...]', LOCATION)
    .action(async (locations: string[]) => (await import('./mcp.js')).mcp(locations));

  program
    .command('apply')
    .description(
      'create and update sources and destinations from files, matching them by externalId',
    )
    .argument('<path>', 'a JSON or YAML file, or a folder of them')
    .option('--dry-run', 'show the plan and change nothing')
    .option('--prune', 'delete what an earlier apply created, if it is no longer in the files')
    .option('--url <url>', 'apply to this server, with the admin key in HEADWATER_KEY')
    .option('--json', 'print the plan as JSON')
    .action(async (path: string, options: ApplyOptions) => {
      await (await import('./apply/apply.js')).apply(path, options);
    });

  program
    .command('doctor')
    .description(
      'check a source against the real service, without storing anything (exit code 0: passed, 1: failed)',
    )
    .argument('<location>', LOCATION)
    .option('--seconds <count>', 'how long all checks together may take', '60')
    .option('--items <count>', 'stop each listing after this many items', '5000')
    .action(async (location: string, options: DoctorOptions) => {
      exit(await (await import('./doctor/doctor.js')).doctor(location, options));
    });

  program
    .command('connectors')
    .description("list the connectors, or print one's config as a Markdown table")
    .argument('[type]')
    .action(async (type?: string) => (await import('./connectors.js')).showConnectors(type));

  program
    .command('extract')
    .description('convert a file to Markdown and print it')
    .argument('<file>')
    .option('--languages <codes>', 'the languages for OCR, separated by commas', 'eng')
    .option('--no-ocr', 'leave scanned pages and images unread')
    .action(async (file: string, options: ExtractOptions) => {
      exit(await (await import('./extract.js')).extract(file, options));
    });

  program
    .command('backup')
    .description(
      'write the database and the original files to a backup file (exit code 0: done, 3: some originals are missing)',
    )
    .argument('<file>')
    .action(async (file: string) => exit(await (await import('./backup.js')).backup(file)));

  program
    .command('restore')
    .description('load a backup into an empty database')
    .argument('<file>')
    .action(async (file: string) => (await import('./backup.js')).restore(file));

  defineKeyCommands(program.command('keys').description('manage API keys'));

  program
    .command('airbyte')
    .description('run an Airbyte manifest and speak the Airbyte protocol on stdout')
    .addArgument(new Argument('<command>').choices(['spec', 'check', 'discover', 'read']))
    .requiredOption('--manifest-path <file>', 'the manifest, in YAML')
    .option('--config <file>', "the connector's config, in JSON")
    .option('--catalog <file>', 'the configured catalog, in JSON')
    .option('--state <file>', 'the state to start from, in JSON')
    .action(async (...[command, options]: AirbyteArguments) => {
      exit(await (await import('./airbyte.js')).airbyte(command, options));
    });
}

function defineKeyCommands(keys: Command): void {
  const command = (name: string) =>
    keys
      .command(name)
      .option('--tenant <name>', 'the tenant that the keys belong to', 'default')
      .option('--json', 'print JSON');

  command('create')
    .description('create a key, and its tenant if that does not exist yet')
    .option('--name <name>', 'what the key is for')
    .addOption(new Option('--role <role>').choices(['admin', 'reader']).default('reader'))
    .option('--knowledge-base <name...>', 'limit the key to these knowledge bases')
    .option('--user <address>', 'limit a reader key to what this person may read')
    .option('--group <name...>', "the person's groups")
    .option('--expires-at <time>', 'when the key expires, such as 2030-01-31T12:00:00Z')
    .action(async (options: KeyOptions) => (await import('./keys.js')).createKey(options));

  command('list')
    .description('list the keys')
    .action(async (options: KeyOptions) => (await import('./keys.js')).listKeys(options));

  command('revoke')
    .description('revoke a key')
    .argument('<id>')
    .action(async (id: string, options: KeyOptions) => {
      await (await import('./keys.js')).revokeKey(id, options);
    });
}

/** Resolves to the exit code. */
export async function runProgram(argv: string[]): Promise<number> {
  let exitCode = 0;
  const program = new Command('headwater')
    .description('Keeps knowledge bases in sync with their sources.')
    .version(version)
    .showHelpAfterError('Add --help for usage.')
    .exitOverride();
  defineCommands(program, (code) => (exitCode = code));

  try {
    await program.parseAsync(argv);
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
    console.error(`headwater: ${messageOf(error)}`);
    const isInvalid = error instanceof ApiError && error.code === 'invalid';
    return isInvalid || error instanceof UsageError ? EXIT_USAGE : EXIT_FAILED;
  }
}
