// getsockopt and setsockopt. An option's number means something only with its level, so the name
// stands for both.
import { badInput } from '#errors';
import { countedBytes } from '../../core/capture.js';
import { defineCall } from '../../core/definition.js';
import type { Param } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import { always, type Fields, maybe, named } from '../../core/types.js';
import type { View } from '../../core/view.js';
import type { Arg } from '../../kinds/value-params.js';
import { SOCKET_OPTIONS, type SocketOption } from './option-table.js';
import { OPTION_VALUES, type OptionField } from './option-values.js';
import { filled, filledBytes, inOutLength, showFilled, socketFd } from './params.js';

const TRACED_VALUE_BYTES = 512;

const optionType = named({
  kind: 'enum',
  name: 'SocketOption',
  description: 'A socket option. Its level follows from its name.',
  values: Object.fromEntries(
    SOCKET_OPTIONS.map(({ number, field, description }) => [
      number.name,
      `${description} Its field is \`${field}\`.`,
    ]),
  ),
});

function optionNamed(name: string): SocketOption {
  const found = SOCKET_OPTIONS.find(({ number }) => number.name === name);
  if (!found) {
    throw badInput(`${name} is not a socket option. Send a value of SocketOption.`);
  }
  return found;
}

function optionIn({ registers, abi }: View): SocketOption | undefined {
  const [level, number] = registers('option');
  return SOCKET_OPTIONS.find(
    (each) => abi.value(each.level) === level && abi.value(each.number) === number,
  );
}

function formatValue(bytes: Buffer, view: View): string | undefined {
  const own = OPTION_VALUES[optionIn(view)?.field ?? 'value'];
  return own.format(bytes, view.abi) ?? OPTION_VALUES.value.format(bytes, view.abi);
}

function valueFields(direction: 'input' | 'output'): Fields {
  return Object.fromEntries(
    Object.entries(OPTION_VALUES).flatMap(([field, form]) => {
      const type = form[direction];
      return type ? [[field, maybe(type, form.description)]] : [];
    }),
  );
}

const option: Param<Arg<'option', string>> = {
  name: 'option',
  inputs: { option: always(optionType, 'Which option.') },
  encode(args, { abi }) {
    const { level, number } = optionNamed(args.option);
    return [abi.value(level), abi.value(number)];
  },
  width: 2,
  show(registers, view) {
    const known = optionIn(view);
    return (known ? [known.level.name, known.number.name] : registers).join(', ');
  },
};

const VALUE_INPUTS = valueFields('input');

const newValue: Param<Arg<'option', string> & Partial<Record<OptionField, unknown>>> = {
  name: 'value',
  inputs: VALUE_INPUTS,
  encode(args, encoder) {
    // Any option may be sent a plain int, for the kernel to take or refuse.
    const forms = new Set([optionNamed(args.option).field, 'value']);
    const allowed = [...forms].filter((field) => field in VALUE_INPUTS);
    const given = (Object.keys(VALUE_INPUTS) as OptionField[]).filter(
      (field) => args[field] !== undefined,
    );

    const [field] = given;
    if (field === undefined || given.length > 1 || !allowed.includes(field)) {
      throw badInput(
        `${args.option} takes ${allowed.join(' or ')}, but got ${given.join(' and ') || 'none'}.`,
      );
    }
    return OPTION_VALUES[field].encode(args[field], encoder);
  },
  width: 2,
  captures: () => [countedBytes('entry', 1, { most: TRACED_VALUE_BYTES })],
  show([at = 0n, length = 0n], view) {
    const bytes = view.before.read(at, length);
    return `${(bytes && formatValue(bytes, view)) ?? showAddress(at)}, ${length}`;
  },
};

const currentValue: Param<Arg<'option', string>> = {
  name: 'value',
  inputs: {},
  outputs: valueFields('output'),
  encode(args, encoder) {
    const size = OPTION_VALUES[optionNamed(args.option).field].size(encoder.abi);
    return [encoder.bringBack(encoder.allocate(size), size), inOutLength(size, encoder)];
  },
  width: 2,
  captures: (abi) => filledBytes(TRACED_VALUE_BYTES, abi),
  show: (registers, view) => showFilled(registers, view, (bytes) => formatValue(bytes, view)),
  read(registers, view) {
    const { abi } = view;
    const bytes = filled(registers, view);
    const field = optionIn(view)?.field ?? 'value';
    const isInt = OPTION_VALUES[field].size(abi) === OPTION_VALUES.value.size(abi);
    return (
      bytes && {
        ...(isInt && { value: OPTION_VALUES.value.read(bytes, abi) }),
        [field]: OPTION_VALUES[field].read(bytes, abi),
      }
    );
  },
};

const getsockopt = defineCall({
  name: 'getsockopt',
  summary: "Reads a socket option into that option's field, and into `value` too if it is an int.",
  params: [socketFd, option, currentValue],
  result: 'GetsockoptResult',
});

const setsockopt = defineCall({
  name: 'setsockopt',
  summary: "Sets a socket option, from that option's field or from `value`.",
  params: [socketFd, option, newValue],
});

export const optionCalls = [getsockopt, setsockopt];
