import { splitReference } from './names.js';

/** Which missing images the docker runtime may pull. */
export interface PullPolicy {
  readonly patterns: readonly string[];
  /** How long one request waits. The pull itself goes on. */
  readonly waitSeconds: number;
}

/** A name with "*" for any run of characters but "/", and "**" for any at all. */
export const PULL_PATTERN = /^(?!.*\*\*\*)(?!(.*\*){7})[a-z0-9*][\w.:@/*-]{0,254}$/;

function matches(glob: string, text: string): boolean {
  const source = glob.replaceAll('.', '\\.').replace(/\*+/g, (run) => (run[1] ? '.*' : '[^/]*'));
  return new RegExp(`^${source}$`).test(text);
}

/**
 * The repository and the version are matched apart, so that "python:*" cannot allow the registry
 * in "python:5000/x". A pattern without a version allows all of them.
 */
export function allowsPull(patterns: readonly string[], name: string): boolean {
  const wanted = splitReference(name);
  return patterns.some((pattern) => {
    const { repository, version } = splitReference(pattern);
    return (
      matches(repository, wanted.repository) &&
      (repository === pattern || matches(version, wanted.version))
    );
  });
}
