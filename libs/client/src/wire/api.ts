// The API's root fields as typed functions. Everything above this deals in JavaScript's values.
import type { Link } from '../link/link.js';
import { type Resume, subscribe } from '../link/subscription.js';
import type { Abortable } from '../values.js';
import { decode } from './codec.js';
import { typeOf, type Selection, writeRequest } from './document.js';
import type { Mutations, Queries, Subscriptions } from './operations.generated.js';
import { FIELDS } from './schema.generated.js';

/** Short enough for the proxies that end a quiet request after half a minute. */
const POLL_MS = 20_000;

type Operations = Queries & Mutations;
type Answer = Record<string, unknown>;

export interface AskOptions extends Selection, Abortable {
  /** For a mutation that does no harm if it runs twice. */
  readonly isRepeatable?: boolean;
  /** The longest that the server may take over it. */
  readonly takesMs?: number;
}

export class Api {
  constructor(readonly link: Link) {}

  ask<Name extends keyof Operations>(
    name: Name,
    args: Operations[Name]['args'],
    options?: AskOptions,
  ): Promise<Operations[Name]['result']> {
    return this.askUntyped(name, args, options) as Promise<Operations[Name]['result']>;
  }

  async askUntyped(name: string, args: object, options: AskOptions = {}): Promise<unknown> {
    const root = name in (FIELDS.Query ?? {}) ? 'Query' : 'Mutation';
    const { signal, takesMs, isRepeatable = root === 'Query' } = options;
    const payload = writeRequest(root, name, args, options);
    const answer = await this.link.request<Answer>(payload, { signal, takesMs, isRepeatable });
    return decode(answer[name], typeOf(root, name));
  }

  /** Repeats one of the mutations that only wait, until `isOver` or until `waitMs` have passed. */
  async poll<Name extends 'awaitCall' | 'awaitCommand' | 'awaitPort' | 'awaitSubmission'>(
    name: Name,
    args: Operations[Name]['args'],
    isOver: (result: Operations[Name]['result']) => boolean,
    options: AskOptions,
  ): Promise<Operations[Name]['result']> {
    for (let leftMs = args.waitMs ?? Infinity; ; leftMs -= POLL_MS) {
      const waitMs = Math.min(leftMs, POLL_MS);
      const result = await this.ask(name, { ...args, waitMs }, { ...options, isRepeatable: true });
      if (isOver(result) || leftMs <= POLL_MS) {
        return result;
      }
    }
  }

  /** `resume` gives the arguments to go on with after a break. Without it, a break is an error. */
  async *watch<Name extends keyof Subscriptions>(
    name: Name,
    args: Subscriptions[Name]['args'],
    options: Selection & Abortable & { resume?: () => Subscriptions[Name]['args'] },
  ): AsyncGenerator<Subscriptions[Name]['result'], void, undefined> {
    const { signal, resume: nextArgs } = options;
    const first = writeRequest('Subscription', name, args, options);
    const resume: Resume<Answer> | undefined =
      nextArgs && (() => writeRequest('Subscription', name, nextArgs(), options));

    for await (const event of subscribe(this.link, first, signal, resume)) {
      yield decode(event[name], typeOf('Subscription', name)) as Subscriptions[Name]['result'];
    }
  }
}
