// What a command's tracer is told: which memory to copy, and which calls to deny or tamper with.
// sandbox-images/helper/trace/trace.c, faults.c and filter.c read it.
import { badInput, CallboxError } from '#errors';
import {
  type Abi,
  ABIS,
  type Capture,
  stringBytesOf,
  tracePlans,
  type Variant,
  variantsOf,
} from '#syscalls';
import { absolutePath, WORK } from '../files/paths.js';
import { FrameWriter } from '../helper/wire.js';
import { checkCount, checkRange, COMMANDS } from '../limits.js';
import { stopsOf } from './stops.js';

export const NO_INDEX = 0xff;
const ANY_FD = -1;
const MAX_PATH_BYTES = 4095;
const LARGEST_INT = 2 ** 31 - 1;

const RuleKind = { DENY: 0, FAIL: 1, SHORTEN: 2 } as const;
const PlanFlag = { ESSENTIAL: 1, LOADERS: 2, SANITIZERS: 4 } as const;
const MOMENTS = { entry: 0, exit: 1, success: 2 } as const;
const Length = { RESULT: 6, STRING: 7, FIXED: 8 } as const;
const TRANSFERS = { count: 1, vector: 2, message: 3 } as const;

export interface FaultInput {
  readonly call: string;
  readonly fd?: number | null | undefined;
  readonly path?: string | null | undefined;
  readonly nth?: number | null | undefined;
  readonly errno?: string | null | undefined;
  readonly maxBytes?: number | null | undefined;
}

export interface TracingInput {
  readonly trace?: boolean | null | undefined;
  readonly findings?: boolean | null | undefined;
  readonly faults?: readonly FaultInput[] | null | undefined;
  readonly deny?: readonly string[] | null | undefined;
  readonly stepping?: boolean | null | undefined;
  readonly spareShell?: boolean | null | undefined;
}

interface Rule {
  readonly kind: number;
  readonly value: number;
  readonly nth: number;
  readonly fd: number;
  /** A latin1 string, or empty for any path. */
  readonly path: string;
  readonly variants: readonly Variant[];
}

export interface Tracing {
  readonly isRecorded: boolean;
  readonly hasFindings: boolean;
  readonly isStepped: boolean;
  readonly sparesShell: boolean;
  /** One for each of `denied`, and then one for each fault. */
  readonly rules: readonly Rule[];
  readonly denied: readonly string[];
}

function pathOf(path: string, folder: string): string {
  const given = stringBytesOf(path);
  const whole = path.startsWith('/')
    ? given
    : Buffer.concat([Buffer.from(`${folder}/`, 'latin1'), given]);
  if (path === '' || whole.length > MAX_PATH_BYTES) {
    throw badInput(`path must have from 1 to ${MAX_PATH_BYTES} bytes.`);
  }
  return absolutePath({ base64: whole.toString('base64') });
}

function faultRule(fault: FaultInput, folder: string, abi: Abi): Rule {
  const [fd, path, nth, errno, maxBytes] = [
    fault.fd ?? undefined,
    fault.path ?? undefined,
    fault.nth ?? undefined,
    fault.errno ?? undefined,
    fault.maxBytes ?? undefined,
  ];
  const variants = variantsOf(abi, fault.call);
  const need = (what: string, has: (variant: Variant) => boolean): void => {
    if (variants.length > 0 && !variants.some(has)) {
      throw badInput(`${fault.call} ${what}, so this fault could never happen.`);
    }
  };

  if ((errno === undefined) === (maxBytes === undefined)) {
    throw badInput('A fault needs exactly one of errno and maxBytes.');
  }
  if (maxBytes !== undefined) {
    need('has no count of bytes for maxBytes to shrink', ({ transfer }) => transfer !== undefined);
  }
  if (fd !== undefined) {
    need('takes no descriptor to compare with fd', ({ descriptors }) => descriptors.length > 0);
  }
  if (path !== undefined) {
    need(
      'takes no file to compare with path',
      ({ descriptors, paths }) => descriptors.length + paths.length > 0,
    );
  }

  const value =
    errno === undefined
      ? checkRange('maxBytes', maxBytes ?? 0, { least: 0, most: LARGEST_INT })
      : abi.data.errnos[errno];
  if (value === undefined) {
    throw badInput(`There is no errno ${JSON.stringify(errno)}.`);
  }
  return {
    kind: errno === undefined ? RuleKind.SHORTEN : RuleKind.FAIL,
    value,
    nth: nth === undefined ? 0 : checkRange('nth', nth, { least: 1, most: LARGEST_INT }),
    fd: fd === undefined ? ANY_FD : checkRange('fd', fd, { least: 0, most: LARGEST_INT }),
    path: path === undefined ? '' : pathOf(path, folder),
    variants,
  };
}

/** Throws for a fault that no sandbox could apply. */
export function checkFault(fault: FaultInput): void {
  faultRule(fault, WORK, ABIS.x86_64);
}

function rulesOf<T>(
  name: string,
  items: readonly T[],
  most: number,
  ruleOf: (item: T) => Rule,
): Rule[] {
  checkCount(name, items, most);
  return items.map((item, index) => {
    try {
      return ruleOf(item);
    } catch (error) {
      throw error instanceof CallboxError ? error.at(`${name}[${index}]`) : error;
    }
  });
}

/** Undefined for a command that needs no tracer. A fault's relative path starts at `folder`. */
export function tracingOf(input: TracingInput, folder: string, abi: Abi): Tracing | undefined {
  const denied = input.deny ?? [];
  const rules = [
    ...rulesOf('deny', denied, COMMANDS.denied, (name) => ({
      kind: RuleKind.DENY,
      value: 0,
      nth: 0,
      fd: ANY_FD,
      path: '',
      variants: variantsOf(abi, name),
    })),
    ...rulesOf('faults', input.faults ?? [], COMMANDS.faults, (fault) =>
      faultRule(fault, folder, abi),
    ),
  ];
  const isRecorded = input.trace ?? false;
  const hasFindings = isRecorded || (input.findings ?? false);
  const isStepped = input.stepping ?? false;
  return hasFindings || isStepped || rules.length > 0
    ? { isRecorded, hasFindings, isStepped, sparesShell: input.spareShell ?? false, rules, denied }
    : undefined;
}

function putCapture(frame: FrameWriter, { when, from, most, length }: Capture): void {
  const isCounted = typeof length === 'object';
  const counter = isCounted && (length.argument === 'result' ? Length.RESULT : length.argument);
  frame.u8(MOMENTS[when]).u8('parent' in from ? from.parent : NO_INDEX);
  frame.u8(counter === false ? (length === 'string' ? Length.STRING : Length.FIXED) : counter);
  frame.u32('parent' in from ? from.offset : from.argument).u32('parent' in from ? from.stride : 0);
  frame.u32(most).u32(isCounted ? length.unit : 1);
}

const encodedPlans = new Map<Abi, Buffer>();

function plansFor(abi: Abi): Buffer {
  let encoded = encodedPlans.get(abi);
  if (!encoded) {
    const plans = tracePlans(abi);
    const frame = new FrameWriter(0).u32(plans.length);
    for (const { number, isEssential, isLoaders, isSanitizers, captures } of plans) {
      frame
        .u32(number)
        .u8(
          (isEssential ? PlanFlag.ESSENTIAL : 0) |
            (isLoaders ? PlanFlag.LOADERS : 0) |
            (isSanitizers ? PlanFlag.SANITIZERS : 0),
        );
      frame.section(() => captures.forEach((capture) => putCapture(frame, capture)));
    }
    encodedPlans.set(abi, (encoded = frame.payload));
  }
  return encoded;
}

function putVariant(
  frame: FrameWriter,
  { number, condition, descriptors, paths, transfer }: Variant,
): void {
  frame.u32(number).u8(condition?.argument ?? NO_INDEX);
  frame.u64(condition?.mask ?? 0n).u64(condition?.value ?? 0n);
  for (const [first, second] of [
    descriptors,
    paths.map(({ argument }) => argument),
    paths.map(({ dirFd }) => dirFd),
  ]) {
    frame.u8(first ?? NO_INDEX).u8(second ?? NO_INDEX);
  }
  frame.u8(transfer ? TRANSFERS[transfer.kind] : 0).u8(transfer?.argument ?? NO_INDEX);
}

export function putTracing(
  frame: FrameWriter,
  tracing: Tracing,
  mostCalls: number,
  abi: Abi,
): void {
  frame.u8(Number(tracing.sparesShell)).u8(Number(tracing.hasFindings));
  frame.u32(tracing.isRecorded ? mostCalls : 0);
  frame.u32(COMMANDS.traceBytes).u32(COMMANDS.traceBytes + COMMANDS.findingBytes);
  frame.raw(plansFor(abi)).u32(tracing.rules.length);

  for (const { kind, value, nth, fd, path, variants } of tracing.rules) {
    frame.u8(kind).u32(value).u32(nth).u32(fd).string(Buffer.from(path, 'latin1'));
    frame.section(() => variants.forEach((variant) => putVariant(frame, variant)));
  }

  const stops = stopsOf(tracing, abi);
  frame.u8(Number(stops !== undefined));
  frame.section(() =>
    stops?.forEach(({ number, condition }) => {
      frame.u32(number).u8(condition?.argument ?? NO_INDEX);
      frame.u32(Number(condition?.mask ?? 0)).u32(Number(condition?.value ?? 0));
    }),
  );
}
