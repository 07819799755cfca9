// Long lists and long texts of a response. The executor is given an empty value for each, and the real
// one takes its place in the finished result. A list of plain data is completed without the executor,
// whose work for each field is most of its cost, and is kept as JSON text.
import { type GraphQLResolveInfo, responsePathAsArray } from 'graphql';
import type { Data } from '#syscalls';
import { RawJson } from '../../json/write-json.js';
import type { ResponseSize } from '../../requests/response-size.js';
import { Completer } from './completion.js';
import { longText } from './long-text.js';
import { itemSize, type List } from './weights.js';

/** A list is completed in parts of about this size, with a pause between them where one is due. */
const PART_BYTES = 64 << 10;

type Tree = Record<string | number, unknown>;

export function itemsPerPart(itemBytes: number): number {
  return Math.ceil(PART_BYTES / itemBytes);
}

export class LargeValues {
  private readonly values: { readonly info: GraphQLResolveInfo; readonly value: unknown }[] = [];

  constructor(private readonly size: ResponseSize) {}

  async takeText(data: Data, info: GraphQLResolveInfo): Promise<''> {
    await this.size.spendOnBuffer(data.bytes);
    this.values.push({ info, value: longText(data, info.fieldName) });
    return '';
  }

  /** Returns false for a list that is not plain data, which the executor must then complete. */
  async takeList(items: List, info: GraphQLResolveInfo): Promise<boolean> {
    const completer = new Completer(info);
    const itemBytes = itemSize(info.fieldNodes, info);
    const parts: unknown[][] = [];
    try {
      const complete = completer.of(info.returnType, info.fieldNodes) as (
        part: unknown[],
      ) => [unknown];
      for (let at = 0; at < items.length;) {
        const part = [];
        for (; at < items.length && completer.bytes + part.length * itemBytes < PART_BYTES; at++) {
          part.push(complete(items.slice(at, at + 1))[0]);
        }
        parts.push(await this.keep(part, part.length * itemBytes, completer));
      }
    } catch (error) {
      if (this.size.refusal) {
        throw error;
      }
      return false;
    }
    this.values.push({ info, value: parts.flat() });
    return true;
  }

  /** Puts the values in their places. After this only write-json.ts can write the data. */
  putInto(data: unknown): void {
    for (const { info, value } of this.values.splice(0)) {
      const path = responsePathAsArray(info.path).slice(0, -1);
      const parent = path.reduce((tree, key) => (tree as Tree | null | undefined)?.[key], data) as
        Tree | null | undefined;
      // An error elsewhere may have made null of something that the value was in.
      if (parent) {
        parent[info.path.key] = value;
      }
    }
  }

  /** As text where it can, so that the garbage collector never has to copy the part's objects. */
  private async keep(
    part: unknown[],
    fieldBytes: number,
    completer: Completer,
  ): Promise<unknown[]> {
    const { bytes, buffers } = completer;
    completer.bytes = 0;
    completer.buffers = [];
    for (const buffer of buffers) {
      await this.size.spendOnBuffer(buffer);
    }
    const json = buffers.length > 0 ? '' : JSON.stringify(part).slice(1, -1);
    await this.size.spend(Math.max(json.length, fieldBytes + bytes));
    return json ? [new RawJson([json])] : part;
  }
}
