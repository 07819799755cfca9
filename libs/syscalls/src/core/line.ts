// A call's line, the same whether a client asked for the call or a traced program made it.
import { errnoMessage } from '../abi/index.js';
import type { Signature } from './definition.js';
import type { View } from './view.js';

/** The name and the arguments, without the closing parenthesis. */
export function showOpening({ name, params }: Signature, view: View): string {
  const shown = params.flatMap((param) => param.show(view.registers(param.name), view) ?? []);
  return `${name}(${shown.join(', ')}`;
}

export function showResult(signature: Signature, ret: bigint, view: View): string {
  return view.errno === undefined
    ? (signature.showReturn?.(ret, view) ?? String(ret))
    : `${ret} ${view.errno} (${errnoMessage(view.errno)})`;
}
