import { type AbiData, type Architecture, ARCHITECTURES } from '#syscalls';
import { readAbi, readErrnoMessages } from './abi.js';

const FOLDER = 'libs/syscalls/src/abi';
const NOTICE = '// Written by `npm run generate` from the system headers. Do not edit.\n';

function printTable<T>(table: Readonly<Record<string, T>>, print: (value: T) => string): string {
  const rows = Object.entries(table).map(([key, value]) => `  '${key}': ${print(value)},\n`);
  return `{\n${rows.join('')}}`;
}

function printAbi(architecture: Architecture, abi: AbiData): string {
  const layouts = printTable(
    abi.layouts,
    ({ offset, size, signed }) => `{ offset: ${offset}, size: ${size}, signed: ${signed} }`,
  );
  return `${NOTICE}import type { AbiData } from './abi.js';

const syscalls = ${printTable(abi.syscalls, String)};

const errnos = ${printTable(abi.errnos, String)};

const constants = ${printTable(abi.constants, (value) => `${value}n`)};

const layouts = ${layouts};

export const ${architecture}: AbiData = { syscalls, errnos, constants, layouts };
`;
}

/** The content of each generated ABI file, by its path. */
export function abiFiles(): Record<string, string> {
  const files: Record<string, string> = {};
  let errnos: AbiData['errnos'] = {};

  for (const architecture of ARCHITECTURES) {
    const abi = readAbi(architecture);
    files[`${FOLDER}/${architecture}.generated.ts`] = printAbi(architecture, abi);
    errnos = abi.errnos;
  }

  const messages = printTable(readErrnoMessages(errnos), (text) => JSON.stringify(text));
  files[`${FOLDER}/errno-messages.generated.ts`] =
    `${NOTICE}export const errnoMessages: Readonly<Record<string, string>> = ${messages};\n`;
  return files;
}
