// What `callbox run` needs of a sandbox, whether it runs in this process or on a server.
import type {
  CommandInput,
  Finding,
  SandboxOptions,
  SourceLocation,
  TracedCall,
  Verdict,
} from '#sandbox';

export interface TerminalSize {
  readonly rows: number;
  readonly columns: number;
}

export interface Chunk {
  readonly isStderr: boolean;
  /** The bytes before it that were dropped before they could be passed on. */
  readonly missed: number;
  readonly bytes: Uint8Array;
}

export type Call = Pick<
  TracedCall,
  'pid' | 'tid' | 'call' | 'errno' | 'trace' | 'injected' | 'origin'
> & {
  readonly ret: bigint | number | string | null;
  readonly source?: SourceLocation | null;
};

export interface Outcome {
  readonly verdict: Verdict;
  readonly message: string;
  readonly exitCode: number | null;
  readonly signal: string | null;
  readonly errno: string | null;
  readonly usage: { readonly cpuMs: number; readonly wallMs: number; readonly maxRssKb: number };
  readonly calls: readonly Call[];
  readonly callsTruncated: boolean;
  readonly findings: readonly (Pick<Finding, 'kind' | 'message' | 'pid'> & {
    readonly fd?: number | null;
    readonly path?: string | null;
    readonly cause?: Call | null;
  })[];
  readonly findingsTruncated: boolean;
  readonly deniedCall: Call | null;
  readonly faults: readonly { readonly matched: number; readonly injected: number }[];
}

export interface Running {
  readonly output: AsyncIterable<Chunk>;
  /** False once it takes no more. Fails with LIMIT_EXCEEDED while the command is too far behind. */
  sendInput(bytes: Buffer): Promise<boolean> | boolean;
  closeInput(): unknown;
  signal(name: string): unknown;
  resize(size: TerminalSize): unknown;
  ended(): Promise<Outcome>;
}

export interface RemoteFile {
  readonly mode: number;
  readonly content: AsyncIterable<Uint8Array>;
}

/** Its methods fail with a CallboxError, ours or the SDK's, or with the reason of the signal that it was opened with. */
export interface RunSandbox {
  readonly unenforced: readonly string[];
  putTar(folder: string, tar: AsyncIterable<Buffer>): Promise<unknown>;
  getTar(folder: string): Promise<AsyncIterable<Buffer>>;
  getFile(path: string): Promise<RemoteFile>;
  start(command: CommandInput): Promise<Running>;
  /** Only on a server. */
  createImage?(name: string): Promise<unknown>;
  /** Leaves nothing that was made for this run. */
  close(): Promise<void>;
}

export type SandboxRequest = Pick<
  SandboxOptions,
  'image' | 'writableRoot' | 'uid' | 'gid' | 'limits'
> & {
  readonly network?: { allow: string[] };
  readonly from?: string;
};
