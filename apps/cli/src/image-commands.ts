// The arguments and options of `callbox image`. Its implementation is loaded only when it runs.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type * as Actions from './image.js';

type Variables = Record<string, string>;

function load(): Promise<typeof Actions> {
  return import('./image.js');
}

function addVariable(text: string, earlier: Variables = {}): Variables {
  const [, name, value] = /^([A-Za-z_]\w*)=(.*)$/.exec(text) ?? [];
  if (name === undefined || value === undefined) {
    throw new InvalidArgumentError('It must have the form NAME=value, on one line.');
  }
  return { ...earlier, [name]: value };
}

function examples(...lines: string[]): string {
  return ['\nExamples:', ...lines.map((line) => `  callbox image ${line}`)].join('\n');
}

export function addImageCommands(program: Command): void {
  const image = program
    .command('image')
    .description('Build, import, list and remove the images that sandboxes are made from.')
    // Its own options may also follow a subcommand.
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true })
    .addOption(
      new Option('--runtime <name>', "whose images (default: the server's runtime)").choices([
        'native',
        'docker',
      ]),
    )
    .option('-q, --quiet', 'show no progress')
    .option('--json', 'print the images, or the one that was made or removed, as JSON')
    .addHelpText('after', examples('build c', 'import alpine alpine-root.tar.gz', 'list'))
    .addHelpText(
      'after',
      '\nWithout --server, these read the server\'s settings and need no server to be running.\nA tenant makes an image with "callbox run --save-image".',
    );

  image
    .command('build')
    .description('Build base, c, node or python, or a Dockerfile of your own.')
    .argument('<name>', 'what clients will call it')
    .argument('[folder]', 'a folder with a Dockerfile (default: ours of that name)')
    .addOption(
      new Option(
        '--with <builder>',
        'what builds it (default: mmdebstrap if installed, else docker)',
      ).choices(['mmdebstrap', 'docker', 'busybox']),
    )
    .option('--base <image>', 'a Docker image to build on, as the argument BASE')
    .option('--arg <NAME=value>', 'set an ARG of the Dockerfile; may be repeated', addVariable)
    .addHelpText(
      'after',
      examples(
        'build c',
        'build c --arg PACKAGES="gcc libc6-dev make gdb valgrind"',
        'build python --base ubuntu:24.04 --runtime docker',
        'build base --with busybox',
        'build course ./course-image',
      ),
    )
    .action(async (name: string, folder: string | undefined, _: unknown, command: Command) =>
      (await load()).buildImage(name, folder, command.optsWithGlobals()),
    );

  image
    .command('import')
    .description('Make an image of a root folder, of a tar of one, or of a Docker image.')
    .argument('<name>', 'what clients will call it')
    .argument(
      '<source>',
      'a folder, a tar (plain, gzip, xz, zstd or bzip2), or - for standard input',
    )
    .option('--from-docker', 'the source is an image that Docker has; for the native runtime')
    .option('--env <NAME=value>', 'a variable for its commands; may be repeated', addVariable)
    .addHelpText(
      'after',
      examples(
        'import alpine alpine-root.tar.gz',
        'import tools ./root --env PATH=/opt/bin:/usr/bin:/bin',
        'import python:3 python:3 --from-docker',
      ),
    )
    .action(async (name: string, source: string, _: unknown, command: Command) =>
      (await load()).importImage(name, source, command.optsWithGlobals()),
    );

  image
    .command('list')
    .description('Show the images that a client can name.')
    .option('--server <url>', 'those of the tenant whose key is in CALLBOX_API_KEY')
    .addHelpText('after', examples('list', 'list --json --runtime docker'))
    .action(async (_: unknown, command: Command) =>
      (await load()).listImages(command.optsWithGlobals()),
    );

  image
    .command('remove')
    .description('Remove an image. No running sandbox is disturbed.')
    .argument('<name>', 'as the list shows it')
    .option('--server <url>', 'one that the tenant whose key is in CALLBOX_API_KEY has saved')
    .addHelpText('after', examples('remove python'))
    .action(async (name: string, _: unknown, command: Command) =>
      (await load()).removeImage(name, command.optsWithGlobals()),
    );
}
