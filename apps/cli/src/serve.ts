import { type Server, startServer } from '#api';
import { CallboxError } from '#errors';
import type { HostStatus } from '#runtimes';
import { loadSettings, SettingsError } from '#settings';

const SHUTDOWN_MS = 30_000;

const QUERY =
  'mutation { mkdir(path: "notes") { trace } again: mkdir(path: "notes") { errno explanation } }';

function describeRuntime({ runtime, image }: Server): string {
  return image === undefined
    ? "each host's own, with its default image"
    : `${runtime}, with the image "${image}"`;
}

function describeHost({ name, state, runtime, capacity, reason, tenants }: HostStatus): string {
  const condition = state === 'up' ? `${runtime}, for ${capacity} sandboxes` : state;
  const reserved = tenants ? `, reserved for ${tenants.join(', ')}` : '';
  return `  Host:      ${name}: ${condition}${reserved}. ${reason ?? ''}`.trimEnd();
}

/** A key that the operator chose is theirs to keep out of logs, so it is only referred to. */
function banner(server: Server, isKeyOurs: boolean): string {
  const endpoint = `${server.url}/graphql`;
  const key = isKeyOurs ? server.key : '$CALLBOX_API_KEY';
  const fragment = isKeyOurs ? `#key=${key}` : '';
  const curl = [
    `curl ${endpoint}`,
    `-H "Authorization: Bearer ${key}"`,
    "-H 'Content-Type: application/json'",
    `-d '${JSON.stringify({ query: QUERY })}'`,
  ];
  return [
    '',
    `callbox is listening on ${endpoint}`,
    `  Key:       ${isKeyOurs ? key : 'the one that you set'}`,
    `  Runtime:   ${describeRuntime(server)}`,
    ...server.hosts.map(describeHost),
    `  Console:   ${server.url}/${fragment}`,
    `  GraphiQL:  ${endpoint}${fragment}`,
    ...server.unenforced.map((sentence) => `  Warning:   ${sentence}`),
    '',
    'Try it:',
    `  ${curl.join(' ')}`,
    '',
  ].join('\n');
}

function stopOnSignals(server: Server): void {
  let isDraining = false;
  let isStopping = false;

  // A terminal and npm may both pass on one Ctrl-C, so a repeat is not a demand to hurry.
  const stop = async (signal: string | undefined, status = 0): Promise<void> => {
    if (isStopping) {
      return;
    }
    isStopping = true;
    server.log.info({ signal }, 'stopping');
    setTimeout(() => {
      server.log.error(`not stopped after ${SHUTDOWN_MS} ms`);
      process.exit(1);
    }, SHUTDOWN_MS).unref();

    await server.close();
    server.log.info('stopped');
    process.exit(status);
  };
  const onSignal = async (signal: string): Promise<void> => {
    if (signal === 'SIGTERM' && !isDraining && !isStopping) {
      isDraining = true;
      await server.drain();
    }
    await stop(signal);
  };
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => void onSignal(signal));
  }
  server.onExpelled(() => void stop(undefined, 1));
}

export async function serve(): Promise<void> {
  try {
    const settings = loadSettings(process.env);
    const server = await startServer(settings);
    stopOnSignals(server);
    console.log(banner(server, settings.apiKey === undefined));
  } catch (error) {
    if (!(error instanceof SettingsError || error instanceof CallboxError)) {
      throw error;
    }
    console.error(`callbox cannot start.\n${error.message}`);
    process.exit(1);
  }
}
