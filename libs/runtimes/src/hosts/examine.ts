// The checks of `callbox doctor`. They take the server's own path to a sandbox, a step at a time.
import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { release, type } from 'node:os';
import { promisify } from 'node:util';
import { CallboxError, messageOf } from '#errors';
import type { Image } from '../images/image.js';
import { openRuntime } from '../open-runtime.js';
import type { Runtime, RuntimeName, RuntimeOptions } from '../runtime.js';
import type { SshConnection } from '../ssh/index.js';
import { describeAddress, SSH_STAGES, SshError, type SshTarget } from '../ssh/target.js';
import { excuse, fine, type Finding, problem } from './finding.js';
import { type HostOptions, runtimeOptionsOf, type SharedOptions } from './host-options.js';
import {
  checkEnforcement,
  checkKernel,
  checkUserNamespaces,
  type Facts,
  FACTS_SCRIPT,
  parseFacts,
} from './kernel-checks.js';

const FACTS_TIMEOUT_MS = 30_000;
const MAX_LISTED_IMAGES = 10;

/** Makes a sandbox, uses it and destroys it. Gives what it was not held to. */
export type Trial = (runtime: Runtime, image: string) => Promise<readonly string[]>;

interface Machine {
  readonly facts: Facts;
  open(options: RuntimeOptions): Promise<Runtime>;
}

async function readLocalFacts(): Promise<Facts> {
  if (process.platform !== 'linux') {
    return { system: type(), release: release(), processor: process.arch };
  }
  const options = { timeout: FACTS_TIMEOUT_MS };
  return parseFacts((await promisify(execFile)('/bin/sh', ['-c', FACTS_SCRIPT], options)).stdout);
}

function listNames(images: readonly Image[]): string {
  const names = images.slice(0, MAX_LISTED_IMAGES).map(({ name }) => name);
  const rest = images.length - names.length;
  return `${names.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
}

class Examination {
  readonly findings: Finding[] = [];
  private connection: SshConnection | undefined;

  constructor(
    private readonly host: HostOptions,
    private readonly options: RuntimeOptions,
  ) {}

  async run(trial: Trial): Promise<void> {
    try {
      const machine = this.host.ssh
        ? await this.reach(this.host.ssh)
        : { facts: await readLocalFacts(), open: openRuntime };
      const runtime = machine && (await this.chooseRuntime(machine));
      if (runtime) {
        const facts = runtime.name === 'native' ? machine.facts : {};
        await this.tryOut(runtime, facts, trial).finally(() => runtime.close());
      }
    } finally {
      this.connection?.close();
    }
  }

  private async reach(target: SshTarget): Promise<Machine | undefined> {
    const ssh = await import('../ssh/index.js');
    const passes = (key: string): Finding[] => [
      fine('reachability', `${describeAddress(target)} answers.`),
      fine('host key', `${key} is ${target.fingerprint ? 'the pinned one' : 'a known one'}.`),
    ];

    try {
      const connection = await ssh.SshConnection.open(target, new AbortController().signal);
      this.connection = connection;
      this.findings.push(...passes(connection.fingerprint));

      const machine = await ssh.RemoteMachine.survey(connection);
      const facts = parseFacts(await ssh.runScript(connection, 'read settings', FACTS_SCRIPT));
      this.findings.push(fine('login', `As ${facts.user}, with uploads in ${machine.folder}.`));
      return { facts, open: (options) => ssh.openRemoteRuntime(machine, options, randomUUID()) };
    } catch (error) {
      if (error instanceof SshError) {
        this.findings.push(...passes('Its key').slice(0, SSH_STAGES.indexOf(error.stage)));
        this.findings.push(problem(error.stage, error.problem, error.fix));
      } else {
        this.findings.push(problem('login', messageOf(error)));
      }
      return undefined;
    }
  }

  private async chooseRuntime(machine: Machine): Promise<Runtime | undefined> {
    const names: RuntimeName[] = this.host.runtime ? [this.host.runtime] : ['native', 'docker'];
    for (const name of names) {
      const earlier = this.findings.length;
      const runtime = await this.open(machine, name);
      if (runtime) {
        // The server falls back in the same way, so what stopped an earlier runtime is no problem.
        this.findings.unshift(...this.findings.splice(0, earlier).map(excuse));
        return runtime;
      }
    }
    return undefined;
  }

  private async open(machine: Machine, name: RuntimeName): Promise<Runtime | undefined> {
    const { facts } = machine;
    const suspects = name === 'native' ? [checkKernel(facts)] : [];
    if (name === 'native' && facts.system === 'Linux') {
      suspects.push(checkUserNamespaces(facts));
    }

    try {
      const runtime = await machine.open({ ...this.options, name });
      const detail = name === 'native' ? 'The launcher runs.' : 'The daemon answers, with seccomp.';
      // It runs, whatever the settings seemed to say: a security profile may exempt us.
      this.findings.push(...suspects.map(excuse), fine(name, detail));
      return runtime;
    } catch (error) {
      this.findings.push(...suspects, problem(name, messageOf(error)));
      return undefined;
    }
  }

  private async tryOut(runtime: Runtime, facts: Facts, trial: Trial): Promise<void> {
    const image = this.host.image ?? runtime.defaultImage;
    try {
      const unenforced = await trial(runtime, image);
      this.findings.push(
        ...checkEnforcement(unenforced, facts),
        fine('images', `The default is "${image}", of ${listNames(await runtime.listImages())}.`),
        fine('trial sandbox', 'It started, answered a call and was removed.'),
      );
    } catch (error) {
      const isMissing = error instanceof CallboxError && error.code === 'NOT_FOUND';
      this.findings.push(
        isMissing
          ? problem('images', messageOf(error), 'Or name another in CALLBOX_IMAGE or "image".')
          : problem('trial sandbox', messageOf(error)),
      );
    }
  }
}

/** It stops at the first step that rules out the rest. */
export async function examineHost(
  host: HostOptions,
  shared: SharedOptions,
  trial: Trial,
): Promise<Finding[]> {
  const examination = new Examination(host, runtimeOptionsOf(host, shared));
  await examination.run(trial);
  return examination.findings;
}
