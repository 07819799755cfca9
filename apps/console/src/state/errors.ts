// The server and the SDK word their errors for programmers. This words them for someone at the console.
import { CallboxError, type ErrorCode } from '#client';

/** Advice that only a program, or the server's operator, could follow. */
const FOR_PROGRAMS =
  /\b(await|create|start|signal)(Call|Command|Sandbox)\b|\b[Ss]ubscribe\b|\bthe option\b|\braise \w+[A-Z.]|\bSelect "|\{\w+[:,}]/;

export function codeOf(error: unknown): ErrorCode | undefined {
  return error instanceof CallboxError ? error.code : undefined;
}

/** The request never reached the server. */
export function isUnreachable(error: unknown): boolean {
  return error instanceof CallboxError && error.details.unreachable === true;
}

export function isUnavailable(error: unknown): boolean {
  return codeOf(error) === 'UNAVAILABLE' || codeOf(error) === 'CONNECTION_LOST';
}

export function messageOf(error: unknown): string {
  if (!(error instanceof CallboxError)) {
    return error instanceof Error ? error.message : String(error);
  }
  if (isUnreachable(error)) {
    return 'The server is not answering, so this was not done.';
  }
  if (error.code === 'CONNECTION_LOST') {
    return 'The connection broke before the answer came, so this may or may not have been done.';
  }

  const [first = '', ...advice] = error.message
    .replace(/^(Expected value of type|Variable) .*?; /s, '')
    .replace(/^until\[\d+\]: /, '')
    .split(/(?<=\.) (?=[A-Z])/);
  if (error.code === 'PROCESS_BUSY') {
    return `${first} Choose another process, and wake it from there.`;
  }
  return [first, ...advice.filter((sentence) => !FOR_PROGRAMS.test(sentence))].join(' ');
}
