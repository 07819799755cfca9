import { layout } from '../../abi/requirements.js';
import type { Capture } from '../../core/capture.js';
import type { Shown } from '../../core/param.js';
import { showAddress } from '../../core/text.js';
import type { Scalar } from '../../kinds/scalars.js';
import { wholeStruct } from '../../kinds/struct-params.js';

/** The parameters of each call, by its name. */
export type Calls = Readonly<Record<string, readonly Shown[]>>;

/** A pointer to a struct that the kernel reads (`entry`) or fills (`success`), with the fields to show. */
export function fieldsOf(
  when: Capture['when'],
  cType: string,
  header: string,
  fields: Readonly<Record<string, Pick<Scalar<never>, 'format'>>>,
): Shown {
  const own = layout(cType, header, Object.keys(fields));
  return {
    name: cType,
    captures: wholeStruct({ layout: own }, when),
    show([address = 0n], { abi, before, after }) {
      const bytes = (when === 'entry' ? before : after).read(address, abi.sizeOf(own));
      if (!bytes) {
        return showAddress(address);
      }
      const shown = Object.entries(fields).map(
        ([field, kind]) => `${field}=${kind.format(abi.read(bytes, own, field), abi)}`,
      );
      return `{${shown.join(', ')}}`;
    },
  };
}
