import { readFileSync, statSync } from 'node:fs';
import { isMap, isNode, isScalar, LineCounter, type Node, parseDocument, visit } from 'yaml';
import { messageOf } from '#errors';
import { decodeYaml } from '#text';
import { SettingsError } from './settings-error.js';

const MAX_BYTES = 1 << 20;

export interface ConfigValue {
  readonly value: unknown;
  /** The file, line and key, for messages. */
  readonly place: string;
  /** The same for a part of a list or mapping. */
  readonly within?: (path: readonly PropertyKey[]) => ConfigValue;
}

function readText(path: string): string {
  let bytes: Buffer;
  try {
    if (statSync(path).size > MAX_BYTES) {
      throw new Error(`it is larger than ${MAX_BYTES} bytes`);
    }
    bytes = readFileSync(path);
  } catch (error) {
    throw new SettingsError(
      `CALLBOX_CONFIG names ${path}, which cannot be read: ${messageOf(error)}`,
    );
  }

  const text = decodeYaml(bytes);
  if (text === undefined) {
    throw new SettingsError(`${path} is neither UTF-8 nor UTF-16. Save it as UTF-8.`);
  }
  return text;
}

/** The settings in a YAML file, by key. A scalar is kept as written, so a key of digits survives. */
export function readConfigFile(path: string, keys: readonly string[]): Map<string, ConfigValue> {
  const lineCounter = new LineCounter();
  const document = parseDocument(readText(path), { lineCounter, prettyErrors: false, merge: true });
  const { contents, errors } = document;
  const lineAt = (offset: number): string => `${path}, line ${lineCounter.linePos(offset).line}:`;

  const [error] = errors;
  if (error) {
    throw new SettingsError(`${lineAt(error.pos[0])} this is not valid YAML. ${error.message}`);
  }
  if (contents === null || (isScalar(contents) && contents.value === null)) {
    return new Map();
  }
  if (!isMap<Node, Node | null>(contents)) {
    throw new SettingsError(`${path} must hold lines of the form "port: 4000".`);
  }

  // Below the top, too, a key with no value is as good as absent.
  visit(contents, {
    Pair: (_key, { value }, { length }) =>
      length > 1 && isScalar(value) && value.value === null ? visit.REMOVE : undefined,
    Scalar(key, scalar) {
      if (key !== 'key' && scalar.value !== null) {
        scalar.value = scalar.source;
      }
    },
  });

  const valueAt = (keys: readonly PropertyKey[], place: string): ConfigValue => {
    const node: unknown = document.getIn(keys, true);
    try {
      const value: unknown = isNode(node) ? node.toJS(document) : undefined;
      return { value, place, within: (rest) => partAt([...keys, ...rest]) };
    } catch (error) {
      throw new SettingsError(`${place} is not valid YAML. ${messageOf(error)}`);
    }
  };
  const partAt = (keys: readonly PropertyKey[]): ConfigValue => {
    const nearest: unknown = document.getIn(keys, true) ?? document.getIn(keys.slice(0, -1), true);
    const name = keys.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`));
    const offset = (isNode(nearest) && nearest.range?.[0]) || 0;
    return valueAt(keys, `${lineAt(offset)} ${name.join('').slice(1)}`);
  };

  const values = new Map<string, ConfigValue>();
  for (const { key, value } of contents.items) {
    const name = String(key.toJSON());
    const place = `${lineAt(key.range?.[0] ?? 0)} ${name}`;
    if (!keys.includes(name)) {
      throw new SettingsError(`${place} is not a setting. The settings are ${keys.join(', ')}.`);
    }
    if (value && !(isScalar(value) && value.value === null)) {
      values.set(name, valueAt([name], place));
    }
  }
  return values;
}
