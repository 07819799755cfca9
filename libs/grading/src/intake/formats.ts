// What a file's first bytes say about it.

const OPENED = ['zip', 'gzip', 'tar'] as const;

/** Each is matched against the start of a file, read as Latin-1. */
type Signatures<Name extends string> = readonly (readonly [Name, ...string[]])[];

const ARCHIVES = [
  ['zip', 'PK\x03\x04', 'PK\x05\x06'],
  ['gzip', '\x1f\x8b\x08'],
  ['RAR', 'Rar!\x1a\x07'],
  ['7z', '7z\xbc\xaf\x27\x1c'],
  ['xz', '\xfd7zXZ\0'],
  ['zstd', '\x28\xb5\x2f\xfd'],
  ['bzip2', 'BZh91AY&SY'],
] as const;

const DOCUMENTS: Signatures<string> = [
  ['an RTF document', '{\\rtf'],
  ['a PDF document', '%PDF-'],
  ['a Word document', '\xd0\xcf\x11\xe0'],
  ['a picture', '\x89PNG', '\xff\xd8\xff'],
  ['a web page', '<!DOCTYPE html', '<!doctype html', '<html'],
  ['a Windows shortcut', 'L\0\0\0\x01\x14\x02\0'],
  ['a macOS alias', 'book\0\0\0\0mark'],
];

const COMPILED: Signatures<string> = [
  ['ELF', '\x7fELF'],
  ['Mach-O', '\xcf\xfa\xed\xfe', '\xce\xfa\xed\xfe', '\xca\xfe\xba\xbe'],
  ['PE', 'MZ\x90\0', 'MZx\0'],
  ['ar', '!<arch>\n'],
];

export type ArchiveFormat = (typeof ARCHIVES)[number][0] | 'tar';

/** How much of a file is enough to tell its format. */
export const SIGNATURE_BYTES = 512;

function identify<Name extends string>(data: Buffer, table: Signatures<Name>): Name | undefined {
  const start = data.toString('latin1', 0, 16);
  return table.find(([, ...marks]) => marks.some((mark) => start.startsWith(mark)))?.[0];
}

/** Word's and LibreOffice's files are zips, known by the name of their first entry. */
function isOfficeDocument(data: Buffer): boolean {
  return (
    identify(data, ARCHIVES) === 'zip' &&
    /^(\[Content_Types]\.xml|_rels\/|docProps\/|word\/\w+\.xml|mimetypeapplication)/.test(
      data.toString('latin1', 30, 64),
    )
  );
}

export function archiveFormatOf(data: Buffer): ArchiveFormat | undefined {
  if (['ustar\0', 'ustar '].includes(data.toString('latin1', 257, 263))) {
    // A zip that stores a tar can have the same letters there, and text can too.
    return identify(data, ARCHIVES) ?? (data.subarray(0, 265).includes(0) ? 'tar' : undefined);
  }
  return isOfficeDocument(data) ? undefined : identify(data, ARCHIVES);
}

export function canOpen(format: ArchiveFormat | undefined): format is (typeof OPENED)[number] {
  return OPENED.some((opened) => opened === format);
}

export function whyNotOpened(format: ArchiveFormat | undefined): string {
  return format === undefined
    ? 'it is damaged, or is not the archive that its name says'
    : `it is in the ${format} format, and only zip, tar and tar.gz are unpacked`;
}

export function isCompiled(data: Buffer): boolean {
  return identify(data, COMPILED) !== undefined;
}

/** What a file is, if it is plainly not source text: "a PDF document". */
export function describeForeign(data: Buffer): string | undefined {
  if (isOfficeDocument(data)) {
    return 'a Word or other office document';
  }
  return isCompiled(data) ? 'a compiled program' : identify(data, DOCUMENTS);
}
