import { messageOf } from '#errors';
import { hostsOf, loadSettings, requiredLimitsOf, type Settings, SettingsError } from '#settings';
import { examineHost, type Finding, type Runtime, type Gap } from '#runtimes';
import { NO_OBSERVATION, Sandboxes } from '#sandbox';
import { CALLS } from '#syscalls';
import { QUIET } from './local-sandboxes.js';

const REPORT_VERSION = 1;

const ROOM = { maxSandboxes: 1, maxQueued: 0, queueWaitSeconds: 1 };
const REQUESTER = { tenant: { name: 'doctor', quotas: undefined } };

interface Report {
  readonly version: number;
  /** False if the settings are bad, or the database, Redis or any host has a problem. */
  readonly ok: boolean;
  /** What is wrong with the settings. */
  readonly settings: readonly string[];
  /** Only with a database URL. */
  readonly database?: Finding;
  /** Only with a Redis URL. */
  readonly queue?: Finding;
  readonly hosts: readonly { readonly name: string; readonly findings: readonly Finding[] }[];
}

async function trial(runtime: Runtime, defaultImage: string): Promise<readonly Gap[]> {
  const sandboxes = new Sandboxes({ runtime, defaultImage, ...ROOM, log: QUIET });
  const sandbox = await sandboxes.create({}, REQUESTER);
  try {
    const definition = CALLS.get('getpid');
    const call = definition && { definition, args: {} };
    const report = call && (await sandbox.calls.call(call, NO_OBSERVATION));
    if (report?.errno !== null) {
      throw new Error(`A call gave ${report?.trace}.`);
    }
    return sandbox.gaps;
  } finally {
    await sandboxes.destroy(sandbox.id, REQUESTER);
  }
}

async function examineUrl(url: string): Promise<Finding> {
  const { examineDatabase } = await import('#store');
  const finding = { check: 'postgresql', fix: null };
  return examineDatabase(url).then(
    (detail) => ({ ...finding, status: 'ok', detail }),
    (error: unknown) => ({ ...finding, status: 'problem', detail: messageOf(error) }),
  );
}

async function examineQueue(url: string): Promise<Finding> {
  const { examineRedis } = await import('#grading-worker');
  return examineRedis(url);
}

function findingsOf({
  database,
  queue,
  hosts,
}: Pick<Report, 'database' | 'queue' | 'hosts'>): Finding[] {
  return [
    ...[database, queue].flatMap((finding) => finding ?? []),
    ...hosts.flatMap(({ findings }) => findings),
  ];
}

async function examine(): Promise<Report> {
  let settings: Settings;
  try {
    settings = loadSettings(process.env);
  } catch (error) {
    if (!(error instanceof SettingsError)) {
      throw error;
    }
    return { version: REPORT_VERSION, ok: false, settings: error.message.split('\n'), hosts: [] };
  }

  const pull = { patterns: settings.pullImages, waitSeconds: settings.pullWaitSeconds };
  const requiredLimits = requiredLimitsOf(settings);
  const shared = { dataDir: settings.dataDir, pull, requiredLimits, log: QUIET };
  const hosts = await Promise.all(
    hostsOf(settings).map(async (host) => ({
      name: host.name,
      findings: await examineHost(host, shared, trial),
    })),
  );
  const database = settings.databaseUrl ? await examineUrl(settings.databaseUrl) : undefined;
  const queue = settings.redisUrl ? await examineQueue(settings.redisUrl) : undefined;
  const ok = findingsOf({ database, queue, hosts }).every(({ status }) => status !== 'problem');
  return { version: REPORT_VERSION, ok, settings: [], database, queue, hosts };
}

/** A host's words may hold control characters, which must not reach the terminal. */
function describeFinding({ check, status, detail, fix }: Finding): string[] {
  const label = `  ${(status === 'problem' ? 'PROBLEM' : status).padEnd(9)}${check.padEnd(17)}`;
  return [...detail.split('\n'), ...(fix?.split('\n') ?? [])].map(
    (line, index) =>
      (index === 0 ? label : ' '.repeat(label.length)) + line.replace(/\p{Cc}/gu, ' '),
  );
}

function describe({ ok, settings, database, queue, hosts }: Report): string {
  const sections = hosts.map(({ name, findings }) => [name, ...findings.flatMap(describeFinding)]);
  const count = (status: Finding['status']): number =>
    findingsOf({ database, queue, hosts }).filter((each) => each.status === status).length;
  const tally = `Problems: ${count('problem') + settings.length}. Warnings: ${count('warning')}.`;

  return [
    ...(settings.length > 0 ? [['settings', ...settings.map((line) => `  PROBLEM  ${line}`)]] : []),
    ...(database ? [['database', ...describeFinding(database)]] : []),
    ...(queue ? [['queue', ...describeFinding(queue)]] : []),
    ...sections,
    [ok ? `Every host can run sandboxes. ${tally}` : tally],
  ]
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

export async function doctor({ json }: { json?: boolean }): Promise<void> {
  const report = await examine();
  console.log(json ? JSON.stringify(report, null, 2) : describe(report));
  process.exitCode = report.ok ? 0 : 1;
}
