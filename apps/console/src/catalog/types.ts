// The data that tools/console-data.ts makes for the bundle.

export type Values = Readonly<Record<string, unknown>>;

/** An argument of a call, or a field of a struct. */
export interface Input {
  readonly name: string;
  /** A scalar or a shape. For a list, that of its items. */
  readonly type: string;
  readonly isList?: boolean;
  readonly isRequired?: boolean;
  readonly description: string;
  /** What the server takes if it is left out. */
  readonly fallback?: unknown;
}

/** An enum has values, each with its description, and a struct has fields. */
export interface Shape {
  readonly values?: Readonly<Record<string, string>>;
  readonly fields?: readonly Input[];
}

export interface CallSpec {
  readonly name: string;
  readonly family: string;
  readonly summary: string;
  readonly inputs: readonly Input[];
  readonly resultType: string;
  /** The selection of each field that its result has beyond those of every call. */
  readonly outputs: readonly string[];
}

export interface Step {
  readonly name: string;
  /** Its alias in the example. */
  readonly label?: string | undefined;
  readonly narration: readonly string[];
  readonly values: Values;
  /** What an `inspect` step looks at. */
  readonly selection: string;
}

export interface Example {
  readonly name: string;
  readonly introduction: readonly string[];
  /** The input of `createSandbox`. */
  readonly sandbox: {
    readonly uid?: number;
    readonly gid?: number;
    readonly files?: readonly { readonly path: string }[];
    readonly throwaway: false;
  };
  readonly steps: readonly Step[];
}

/** A C file. */
export interface Source {
  readonly name: string;
  readonly text: string;
}

export interface ConsoleData {
  readonly calls: readonly CallSpec[];
  readonly shapes: Readonly<Record<string, Shape>>;
  readonly examples: readonly Example[];
  readonly programs: readonly Source[];
  readonly errnos: readonly string[];
}
