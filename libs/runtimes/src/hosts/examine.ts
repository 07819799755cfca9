// The checks of `callbox doctor`. They take the server's own path to a sandbox, a step at a time.
import { randomUUID } from 'node:crypto';
import { CallboxError, messageOf } from '#errors';
import { checkEnforcement, type Gap } from '../enforcement.js';
import type { Image } from '../images/image.js';
import {
  checkKernel,
  checkUserNamespaces,
  type Facts,
  readLocalFacts,
} from '../native/machine-checks.js';
import { NativeUnavailable } from '../native/native-runtime.js';
import { chooseRuntime, LimitsNotEnforced, openRuntime } from '../open-runtime.js';
import type { Runtime, RuntimeName, RuntimeOptions } from '../runtime.js';
import type { SshConnection } from '../ssh/index.js';
import { describeAddress, type Hop, SshError, type SshTarget } from '../ssh/target.js';
import { downgrade, fine, type Finding, problem } from './finding.js';
import { type HostOptions, runtimeOptionsOf, type SharedOptions } from './host-options.js';

const MAX_LISTED_IMAGES = 10;

/** Creates, uses and destroys a sandbox. Returns the limits that were not enforced. */
export type Trial = (runtime: Runtime, image: string) => Promise<readonly Gap[]>;

interface Machine {
  readonly facts: Facts;
  open(options: RuntimeOptions): Promise<Runtime>;
}

function listNames(images: readonly Image[]): string {
  const names = images.slice(0, MAX_LISTED_IMAGES).map(({ name }) => name);
  const rest = images.length - names.length;
  return `${names.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
}

/** The checks that passed before the login. The login gets a more detailed finding of its own. */
function passesOf(hop: Hop, key: string): Finding[] {
  const address = describeAddress(hop);
  const trust = `${key} is ${hop.fingerprint ? 'the pinned one' : 'a known one'}.`;
  return hop.isJumpHost
    ? [fine('jump host', `${address} let us in. ${trust}`)]
    : [fine('reachability', `${address} answers.`), fine('host key', trust)];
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
    let dialled: Hop | undefined;
    const observer = {
      onDial: (hop: Hop) => (dialled = hop),
      onLogin: (hop: Hop, key: string) => this.findings.push(...passesOf(hop, key)),
    };

    try {
      const connection = await ssh.SshConnection.open(
        target,
        new AbortController().signal,
        observer,
      );
      this.connection = connection;

      const machine = await ssh.RemoteMachine.survey(connection);
      const facts = await machine.readFacts();
      this.findings.push(fine('login', `As ${facts.user}, with uploads in ${machine.folder}.`));
      return { facts, open: (options) => ssh.openRemoteRuntime(machine, options, randomUUID()) };
    } catch (error) {
      if (error instanceof SshError) {
        const passed = ['host key', 'login'].indexOf(error.stage) + 1;
        this.findings.push(...(dialled ? passesOf(dialled, 'Its key').slice(0, passed) : []));
        this.findings.push(problem(error.stage, error.problem, error.fix));
      } else {
        this.findings.push(problem('login', messageOf(error)));
      }
      return undefined;
    }
  }

  private async chooseRuntime(machine: Machine): Promise<Runtime | undefined> {
    try {
      const runtime = await chooseRuntime(this.options, {
        native: () => this.open(machine, 'native'),
        docker: () => this.open(machine, 'docker'),
      });
      // The server would start, so what stopped the other runtime is no problem.
      this.findings.push(...this.findings.splice(0).map(downgrade));
      return runtime;
    } catch (error) {
      // `open` has already recorded any other failure.
      if (error instanceof LimitsNotEnforced) {
        this.findings.push(problem('limits', messageOf(error)));
      }
      return undefined;
    }
  }

  private async open(machine: Machine, name: RuntimeName): Promise<Runtime> {
    const { facts } = machine;
    try {
      const runtime = await machine.open({ ...this.options, name, requiredLimits: [] });
      this.findings.push(
        ...(name === 'native'
          ? [checkKernel(facts), checkUserNamespaces(facts), fine(name, 'The launcher runs.')]
          : [fine(name, 'The daemon answers, with seccomp.')]),
      );
      return runtime;
    } catch (error) {
      this.findings.push(
        ...(error instanceof NativeUnavailable
          ? [...error.findings, problem(name, error.failure)]
          : [problem(name, messageOf(error))]),
      );
      throw error;
    }
  }

  private async tryOut(runtime: Runtime, facts: Facts, trial: Trial): Promise<void> {
    const image = this.host.image ?? runtime.defaultImage;
    try {
      const gaps = await trial(runtime, image);
      this.findings.push(
        ...checkEnforcement(gaps, facts),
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
