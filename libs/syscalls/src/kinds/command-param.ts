// The last argument of a call such as fcntl, ioctl or semctl, whose type depends on a command.
import { badInput } from '#errors';
import { type Capture, fixedBytes, shifted } from '../core/capture.js';
import type { Param } from '../core/param.js';
import { withDefaults } from '../core/prepared-call.js';
import { hex } from '../core/text.js';
import type { Field, Fields } from '../core/types.js';
import type { View } from '../core/view.js';
import type { Enumeration } from './enums.js';

export interface CommandParamSpec<Command extends string> {
  readonly name: string;
  /** The parameter that holds the command, and its kind. */
  readonly selector: string;
  readonly commands: Enumeration<Command>;
  /** The forms that each command's argument may take. With none, the argument is 0. */
  readonly forms: Partial<Readonly<Record<NoInfer<Command>, readonly Param[]>>>;
}

function optionalInputs(forms: readonly Param[]): Record<string, Field> {
  const entries = forms.flatMap(({ inputs }) => Object.entries(inputs));
  return Object.fromEntries(
    entries.map(([name, { type, description }]) => [name, { type, description }]),
  );
}

function mergedFields(all: readonly (Fields | undefined)[]): Fields {
  return Object.fromEntries(all.flatMap((fields) => Object.entries(fields ?? {})));
}

/** A form of several arguments in a row. Each takes one register, and none has outputs. */
export function inARow(...params: Param[]): Param {
  return {
    name: 'arguments',
    width: params.length,
    inputs: mergedFields(params.map(({ inputs }) => inputs)),
    encode: (args, encoder) => params.flatMap((param) => param.encode(args, encoder)),
    captures: (abi) =>
      params.flatMap((param, index) =>
        (param.captures?.(abi) ?? []).map((each) =>
          shifted(each, { arguments: index, captures: 0 }),
        ),
      ),
    show: (registers, view) =>
      params.flatMap((param, index) => param.show(registers.slice(index), view) ?? []).join(', '),
  };
}

/** For each pointer and moment, as many bytes as the largest of `wanted` takes. */
function enoughFor(wanted: readonly Capture[]): Capture[] {
  const largest = new Map<string, Capture>();
  for (const { when, from, most } of wanted) {
    const argument = 'argument' in from ? from.argument : 0;
    const key = `${when} ${argument}`;
    largest.set(key, fixedBytes(when, Math.max(most, largest.get(key)?.most ?? 0), argument));
  }
  return [...largest.values()];
}

/**
 * Takes every form's inputs, all optional. The form whose input is given is used, or else the first
 * that needs none; an input that the command has no use for is refused. A command's first form
 * shows it in the trace and reads its outputs.
 */
export function commandParam<Command extends string>(spec: CommandParamSpec<Command>): Param {
  const everyForm = Object.values<readonly Param[] | undefined>(spec.forms).flatMap(
    (list) => list ?? [],
  );
  const inputs = optionalInputs(everyForm);
  const commandIn = (view: View): Command | null =>
    spec.commands.decode(view.register(spec.selector), view.abi);
  const firstForm = (view: View): Param | undefined => {
    const command = commandIn(view);
    return command === null ? undefined : spec.forms[command]?.[0];
  };

  return {
    name: spec.name,
    inputs,
    outputs: mergedFields(everyForm.map(({ outputs }) => outputs)),
    width: Math.max(...everyForm.map(({ width = 1 }) => width)),

    encode(args: Readonly<Record<string, unknown>>, encoder) {
      const command = args[spec.selector] as Command;
      const forms = spec.forms[command] ?? [];
      const given = Object.keys(inputs).filter((name) => args[name] !== undefined);
      const form = forms.find(
        (each) =>
          given.every((name) => name in each.inputs) &&
          Object.entries(each.inputs).every(
            ([name, { required }]) => !required || given.includes(name),
          ),
      );

      if (!form && (forms.length > 0 || given.length > 0)) {
        const wanted = forms.map((each) => Object.keys(each.inputs).join(' and ')).filter(Boolean);
        throw badInput(
          `${command} takes ${wanted.join(' or ') || 'no argument'}, but got ${given.join(' and ') || 'none'}.`,
        );
      }
      return form?.encode({ ...args, ...withDefaults([form], args) }, encoder) ?? [0n];
    },

    // A tracer copies memory before it knows the command, so it copies enough for any command.
    captures: (abi) => enoughFor(everyForm.flatMap((form) => form.captures?.(abi) ?? [])),
    show: (registers, view) =>
      commandIn(view) === null
        ? registers.map(hex).join(', ')
        : firstForm(view)?.show(registers, view),
    read: (registers, view) => firstForm(view)?.read?.(registers, view),
    subject: (registers, view) => firstForm(view)?.subject?.(registers, view),
  };
}
