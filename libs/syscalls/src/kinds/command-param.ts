// The last argument of a call such as fcntl, ioctl or semctl, whose type depends on a command.
import { badInput } from '#errors';
import { fixedBytes } from '../core/capture.js';
import type { Param } from '../core/param.js';
import { hex } from '../core/text.js';
import type { Field } from '../core/types.js';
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
    outputs: Object.fromEntries(everyForm.flatMap(({ outputs }) => Object.entries(outputs ?? {}))),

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
      return form?.encode(args, encoder) ?? [0n];
    },

    // A tracer copies memory before it knows the command, so it copies enough for any command.
    captures(abi) {
      const wanted = everyForm.flatMap((form) => form.captures?.(abi) ?? []);
      return [...new Set(wanted.map(({ when }) => when))].map((when) =>
        fixedBytes(when, Math.max(...wanted.map((each) => (each.when === when ? each.most : 0)))),
      );
    },
    show: (registers, view) =>
      commandIn(view) === null ? hex(registers[0] ?? 0n) : firstForm(view)?.show(registers, view),
    read: (registers, view) => firstForm(view)?.read?.(registers, view),
    subject: (registers, view) => firstForm(view)?.subject?.(registers, view),
  };
}
