import type { Answer, PreparedCall, Subject, View } from '#syscalls';
import type { Peeker } from '../helper/peeker.js';
import { type Descriptor, readDescriptorTable } from '../inspect/descriptor-table.js';
import {
  type Credentials,
  credentialsIn,
  type Mount,
  parseFields,
  type ProcessStat,
  readMounts,
  readStats,
} from '../inspect/proc.js';

/** Says why the call failed, or gives undefined if the cause is not of its kind. */
export type Explainer = (context: ExplanationContext) => Promise<string | undefined>;

/** What a rule found, in words, or nothing if it does not apply. */
export type Cause = string | false | undefined;

/** A failed call, and the means to look at the sandbox as that call left it. */
export class ExplanationContext {
  readonly call: string;
  readonly errno: string;
  /** As the client gave them. `view` has the numbers that names stood for. */
  readonly args: Readonly<Record<string, unknown>>;
  readonly view: View;
  /** The result's own fields, which a few calls fill in when they fail. */
  readonly fields: Answer['fields'];
  readonly subjects: readonly Subject[];

  private knownCredentials: Promise<Credentials> | undefined;
  private knownMounts: Promise<Map<bigint, Mount>> | undefined;
  private knownNamespace: Promise<boolean> | undefined;
  private knownDescriptors: Promise<Descriptor[]> | undefined;

  constructor(
    prepared: PreparedCall,
    answer: Answer,
    readonly pid: number,
    readonly peeker: Peeker,
  ) {
    this.call = prepared.definition.name;
    this.errno = answer.errno ?? '';
    this.args = prepared.args;
    this.fields = answer.fields;
    this.view = prepared.view(answer);
    this.subjects = prepared.subjects(answer);
  }

  credentials(): Promise<Credentials> {
    return (this.knownCredentials ??= this.peeker
      .file(`/proc/${this.pid}/status`)
      .then((text) => credentialsIn(parseFields(text ?? ''))));
  }

  /** Those of every process. */
  descriptors(): Promise<Descriptor[]> {
    return (this.knownDescriptors ??= readDescriptorTable(this.peeker));
  }

  async descriptor(fd: number): Promise<Descriptor | undefined> {
    return (await this.descriptors()).find((each) => each.pid === this.pid && each.fd === fd);
  }

  stats(): Promise<ProcessStat[]> {
    return readStats(this.peeker);
  }

  async mount(id: bigint): Promise<Mount | undefined> {
    return (await (this.knownMounts ??= readMounts(this.peeker))).get(id);
  }

  /** Without one, the sandbox's users are the host's, all 2^32 - 1 of them. */
  hasUserNamespace(): Promise<boolean> {
    return (this.knownNamespace ??= this.peeker
      .file('/proc/1/uid_map')
      .then((text) => text !== undefined && !text.includes('4294967295')));
  }

  /** A value under /proc/sys, such as `kernel/msgmax`. */
  async setting(name: string): Promise<string | undefined> {
    return (await this.peeker.file(`/proc/sys/${name}`))?.match(/^\d+/)?.[0];
  }

  /** The soft limit on the line of /proc/PID/limits that starts with `label`. */
  async limit(label: string): Promise<string | undefined> {
    const text = await this.peeker.file(`/proc/${this.pid}/limits`);
    return text?.match(new RegExp(`^${label} +(\\w+)`, 'm'))?.[1];
  }
}
