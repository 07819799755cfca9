// The options of the publishing commands, as Commander parses them.
import type { ReportFlags } from '../grade-flags.js';

/** The server's highest limit on attempts, which students see as none. */
export const UNLIMITED = 1000;

export interface PublicationFlags {
  readonly server: string;
  readonly name?: string;
  readonly json?: boolean;
}

export interface PublishFlags extends PublicationFlags {
  readonly roster?: string;
  readonly attempts?: number;
  readonly links?: string;
}

export interface LinksFlags extends PublicationFlags {
  readonly withdraw?: readonly string[];
  readonly reissue?: readonly string[];
  readonly reissueAll?: boolean;
  readonly links?: string;
}

export interface PullFlags extends PublicationFlags, ReportFlags {
  readonly best?: boolean;
  readonly latest?: boolean;
}

export interface UnpublishFlags extends PublicationFlags {
  readonly yes?: boolean;
}
