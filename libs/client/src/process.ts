import type { CallArguments, CallName, CallResults, Calls } from './calls.generated.js';
import { badInput, CallboxError } from './errors.js';
import type { BatchResult, BatchStep, CallResult } from './types.generated.js';
import type { Abortable, CallOptions, Handle, Long, Observed } from './values.js';
import type { Api, AskOptions } from './wire/api.js';
import { callNames } from './wire/document.js';

/** The server's default. */
const DEFAULT_WAIT_MS = 5000;

export interface BatchOptions<Changes extends boolean, Stops> extends CallOptions<Changes> {
  /** Make no call after one that fails with an errno. There may then be fewer results than steps. */
  readonly stopOnError?: Stops;
}

type ResultsOf<Steps> = {
  -readonly [Index in keyof Steps]: ResultOf<Steps[Index]>;
};
type ResultOf<Step> = Step extends unknown ? CallResults[keyof Step & CallName] : never;

/** TypeScript does not look for misspelt properties in an argument whose type it infers. */
type Spelt<Steps> = {
  [Index in keyof Steps]: {
    [Name in keyof Steps[Index] & CallName]: Partial<
      Record<Exclude<keyof NonNullable<Steps[Index][Name]>, keyof CallArguments[Name]>, never>
    >;
  };
};

/** A batch's result, in which each of `results` has the type of its own call's. */
export type Batch<Steps, Changes, Stops> = Omit<Observed<BatchResult, Changes>, 'results'> & {
  readonly results: [Stops] extends [false] ? ResultsOf<Steps> : Partial<ResultsOf<Steps>>;
};

/** @internal Separates the options that say what to observe from the others. */
export function observing<Options extends CallOptions>(
  options: Options,
): [AskOptions, Omit<Options, keyof CallOptions>] {
  const { signal, changes, explanation, content, sha256, target, ...rest } = options;
  return [{ signal, include: { changes, explanation, content, sha256, target } }, rest];
}

/** Gives back a call's result if it returned with no errno, and otherwise throws CALL_FAILED. */
export function succeeded<Result extends CallResult>(
  result: Result,
): Result & { readonly ret: Long; readonly errno: null } {
  const { state, errno, trace, explanation } = result;
  if (state !== 'RETURNED' || errno) {
    const why = errno ? (explanation ?? '') : `It is ${state}, and has not returned.`;
    throw new CallboxError('CALL_FAILED', `${trace} ${why}`.trim(), { state, errno });
  }
  return result as Result & { ret: Long; errno: null };
}

/** A controlled process: a real one, which makes one call at a time on request. */
export class Process {
  private methods: Calls | undefined;

  /** @internal */
  constructor(
    protected readonly api: Api,
    private readonly sandbox: string,
    private readonly handle: Handle | undefined,
  ) {}

  /** A method for each call of the catalog. An errno is in the result, and is not thrown. */
  get calls(): Calls {
    this.methods ??= Object.fromEntries(
      callNames().map((name) => [name, this.call.bind(this, name)]),
    ) as unknown as Calls;
    return this.methods;
  }

  /** Makes calls in order, in one round trip. Each may use the names that earlier ones bind with `as`. */
  async batch<
    const Steps extends readonly BatchStep[],
    Changes extends boolean = false,
    Stops extends boolean = false,
  >(
    steps: Steps & NoInfer<Spelt<Steps>>,
    options: BatchOptions<Changes, Stops> = {},
  ): Promise<Batch<Steps, Changes, Stops>> {
    if (!Array.isArray(steps)) {
      throw badInput('A batch is a list of steps, such as [{ mkdir: { path: "a" } }].');
    }
    const entries = (steps as object[]).map((step) => Object.entries(step ?? {}));
    const calls = entries.map((step) =>
      Object.fromEntries(step.map(([name, args]) => [name, this.inThisProcess(args as object)])),
    );

    const [{ signal, include }, rest] = observing(options);
    const result = await this.api.askUntyped(
      'batch',
      { ...rest, calls, sandbox: this.sandbox },
      {
        signal,
        // Changes of each call would cost a round trip for each.
        include: { ...include, 'CallResult.changes': false },
        calls: entries.flat().map(([name]) => name),
        takesMs: entries.flat().reduce((sum, [, args]) => sum + waitOf(args as object), 0),
      },
    );
    return result as Batch<Steps, Changes, Stops>;
  }

  /** Its child, as another controlled process. Throws CALL_FAILED if `fork` fails. */
  async fork({ signal, ...rest }: Abortable & { as?: string } = {}): Promise<ControlledProcess> {
    const { ret } = succeeded(await this.calls.fork(rest, { signal, explanation: true }));
    return new ControlledProcess(this.api, this.sandbox, Number(ret));
  }

  private inThisProcess(args: { process?: Handle }): object {
    return { ...args, process: args?.process ?? this.handle };
  }

  private async call(name: string, args: object = {}, options: CallOptions = {}): Promise<unknown> {
    if (typeof args !== 'object') {
      throw badInput(`${name} takes its arguments by name, in one object.`);
    }
    const [selection, rest] = observing(options);
    const all = { ...this.inThisProcess({ ...args, ...rest }), sandbox: this.sandbox };
    return this.api.askUntyped(name, all, { ...selection, takesMs: waitOf(all) });
  }
}

function waitOf(args: object | undefined): number {
  return (args as { waitMs?: number } | undefined)?.waitMs ?? DEFAULT_WAIT_MS;
}

/** A process other than the sandbox's first. */
export class ControlledProcess extends Process {
  /** @internal */
  constructor(
    api: Api,
    sandbox: string,
    readonly pid: number,
  ) {
    super(api, sandbox, pid);
  }
}
