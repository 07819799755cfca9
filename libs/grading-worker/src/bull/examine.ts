// What `callbox doctor` says of Redis.
import { messageOf } from '#errors';
import type { Finding } from '#runtimes';

/** The oldest that BullMQ supports. */
const OLDEST_VERSION = 5;

async function readInfo(url: string): Promise<(name: string) => string | undefined> {
  // Loaded on demand, so that a server without Redis never loads its client.
  const { connect, reasonOf, unusable } = await import('./connection.js');
  const redis = await connect(url, 'failFast');
  try {
    const info = await redis.info();
    return (name) => new RegExp(`^${name}:(\\S+)`, 'm').exec(info)?.[1];
  } catch (error) {
    throw unusable(reasonOf(error));
  } finally {
    redis.disconnect();
  }
}

async function judge(url: string): Promise<Omit<Finding, 'check'>> {
  const info = await readInfo(url);
  const version = info('redis_version') ?? 'of an unknown version';
  const policy = info('maxmemory_policy') ?? 'noeviction';

  if (parseInt(version, 10) < OLDEST_VERSION) {
    const fix = `Use Redis ${OLDEST_VERSION} or later.`;
    return { status: 'problem', detail: `Redis ${version} is too old.`, fix };
  }
  if (info('role') === 'slave') {
    const fix = 'Name its primary in CALLBOX_REDIS_URL.';
    return { status: 'problem', detail: `Redis ${version} is a replica.`, fix };
  }
  if (policy !== 'noeviction') {
    const detail = `Redis ${version} evicts keys (${policy}), which can hold up grading.`;
    return { status: 'warning', detail, fix: 'Set its maxmemory-policy to noeviction.' };
  }
  return { status: 'ok', detail: `Redis ${version}`, fix: null };
}

export function examineRedis(url: string): Promise<Finding> {
  return judge(url).then(
    (verdict) => ({ check: 'redis', ...verdict }),
    (error: unknown) => ({
      check: 'redis',
      status: 'problem',
      detail: messageOf(error),
      fix: null,
    }),
  );
}
