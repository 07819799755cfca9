import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, messageOf } from '#errors';
import { covers, parsePatterns } from '#network/patterns';
import { hostsOf, loadSettings, type Settings } from '#settings';
import {
  ACCESS_POLL_MS,
  type KeyRecord,
  type Period,
  QUOTA_NAMES,
  type QuotaChanges,
  Store,
  type TenantRecord,
} from '#store';
import { printTable } from './table.js';

export interface Output {
  readonly json?: boolean;
}

export interface CreateOptions extends Output {
  readonly label?: string;
}

export type TotalsOptions = Output & Period;

async function withStore(work: (store: Store, settings: Settings) => Promise<void>): Promise<void> {
  try {
    const settings = loadSettings(process.env);
    const store = await Store.open(settings);
    await work(store, settings).finally(() => store.close());
  } catch (error) {
    console.error(`callbox: ${messageOf(error)}`);
    process.exitCode = 1;
  }
}

/** So that a script's next line finds the change in force on the running servers. */
function untilServersKnow(): Promise<void> {
  return sleep(3 * ACCESS_POLL_MS);
}

function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

function printKeys(keys: readonly KeyRecord[]): void {
  printTable([
    ['ID', 'TENANT', 'CREATED', 'REVOKED', 'LABEL'],
    ...keys.map((key) => [
      key.id,
      key.tenant,
      key.createdAt,
      key.revokedAt ?? '-',
      key.label ?? '',
    ]),
  ]);
}

export function createKey(tenant: string, { json, label }: CreateOptions): Promise<void> {
  return withStore(async (store) => {
    const created = await store.keys.create(tenant, label);
    if (json) {
      printJson(created);
      return;
    }
    console.log(created.key);
    if (process.stderr.isTTY) {
      console.error(`That is key ${created.id} of ${created.tenant}. It cannot be shown again.`);
    }
  });
}

export function listKeys(tenant: string | undefined, { json }: Output): Promise<void> {
  return withStore(async (store) => {
    const name = tenant === undefined ? undefined : (await store.tenants.get(tenant)).name;
    (json ? printJson : printKeys)(await store.keys.list(name));
  });
}

export function revokeKey(idOrKey: string, { json }: Output): Promise<void> {
  return withStore(async (store) => {
    const key = await store.keys.revoke(idOrKey.trim());
    await untilServersKnow();
    if (json) {
      printJson(key);
    } else {
      console.log(`Revoked key ${key.id} of ${key.tenant}.`);
    }
  });
}

function printQuotas(
  shown: TenantRecord | TenantRecord[],
  { quotas: defaults }: Settings,
  { json }: Output,
): void {
  const view = ({ name, quotas, storedBytes }: TenantRecord): object => ({
    tenant: name,
    quotas: { ...defaults, ...quotas },
    overridden: QUOTA_NAMES.filter((quota) => quota in quotas),
    storedBytes,
  });
  if (json) {
    printJson(Array.isArray(shown) ? shown.map(view) : view(shown));
    return;
  }

  printTable([
    ['TENANT', ...QUOTA_NAMES, 'BYTES STORED'],
    ...[shown]
      .flat()
      .map(({ name, quotas, storedBytes }) => [
        name,
        ...QUOTA_NAMES.map((quota) => String(quotas[quota] ?? `${defaults[quota]} (default)`)),
        String(storedBytes),
      ]),
  ]);
}

export function showQuotas(tenant: string | undefined, output: Output): Promise<void> {
  return withStore(async ({ tenants }, settings) => {
    const shown = tenant === undefined ? await tenants.list() : await tenants.get(tenant);
    printQuotas(shown, settings, output);
  });
}

export function showTotals(tenant: string | undefined, options: TotalsOptions): Promise<void> {
  return withStore(async ({ tenants, totals }) => {
    const rows = [];
    for (const { name } of tenant === undefined
      ? await tenants.list()
      : [await tenants.get(tenant)]) {
      rows.push({ tenant: name, ...(await totals.read(name, options)) });
    }
    if (options.json) {
      printJson(tenant === undefined ? rows : rows[0]);
      return;
    }
    printTable([
      ['TENANT', 'starts', 'runningSeconds', 'memoryMbSeconds', 'cpuLimitSeconds', 'cpuSeconds'],
      ...rows.map((row) => Object.values(row).map(String)),
    ]);
  });
}

function changeIn(pair: string): QuotaChanges {
  const [, given, value] = /^(\w+)=(\d+|default)$/.exec(pair) ?? [];
  const name = QUOTA_NAMES.find((each) => each.toLowerCase() === given?.toLowerCase());
  if (name === undefined) {
    throw badInput(
      `${JSON.stringify(pair)} must be QUOTA=NUMBER or QUOTA=default, with one of ${QUOTA_NAMES.join(', ')}.`,
    );
  }
  return { [name]: value === 'default' ? null : Number(value) };
}

export function setQuotas(tenant: string, pairs: readonly string[], output: Output): Promise<void> {
  return withStore(async ({ tenants }, settings) => {
    const changes = pairs.reduce<QuotaChanges>((all, pair) => ({ ...all, ...changeIn(pair) }), {});
    const changed = await tenants.setQuotas(tenant, changes);
    await untilServersKnow();
    printQuotas(changed, settings, output);
  });
}

function printNetwork(shown: TenantRecord | TenantRecord[], { json }: Output): void {
  const view = ({ name, networkAllow }: TenantRecord): object => ({
    tenant: name,
    allow: networkAllow,
  });
  if (json) {
    printJson(Array.isArray(shown) ? shown.map(view) : view(shown));
    return;
  }
  printTable([
    ['TENANT', 'MAY ASK FOR'],
    ...[shown]
      .flat()
      .map(({ name, networkAllow }) => [
        name,
        networkAllow
          ? networkAllow.join(', ') || 'nothing'
          : 'all of CALLBOX_NETWORK_ALLOW (default)',
      ]),
  ]);
}

export function showNetwork(tenant: string | undefined, output: Output): Promise<void> {
  return withStore(async ({ tenants }) =>
    printNetwork(tenant === undefined ? await tenants.list() : await tenants.get(tenant), output),
  );
}

export function setNetwork(
  tenant: string,
  words: readonly string[],
  output: Output,
): Promise<void> {
  return withStore(async ({ tenants }, settings) => {
    const names = words.flatMap((word) => word.split(/[\s,]+/)).filter(Boolean);
    const keyword = names.find((name) => name === 'default' || name === 'none');
    if (keyword && names.length > 1) {
      throw badInput(`"${keyword}" stands alone. Give either that or names.`);
    }
    const patterns = keyword ? [] : parsePatterns(names);
    const allow = keyword === 'default' ? null : patterns.map(({ text }) => text);
    const changed = await tenants.setNetworkAllow(tenant, allow);
    await untilServersKnow();
    printNetwork(changed, output);

    // Not an error, since the server may have other settings than this shell.
    for (const { text } of patterns.filter((each) => !covers(settings.networkAllow, each))) {
      console.error(
        `callbox: "${text}" works only as far as the server's CALLBOX_NETWORK_ALLOW has it too.`,
      );
    }
  });
}

export function unreserve(tenant: string, { json }: Output): Promise<void> {
  return withStore(async ({ tenants }, settings) => {
    const { name, isReserved } = await tenants.get(tenant);
    const host = hostsOf(settings).find((each) => each.tenants?.includes(name));
    if (host) {
      throw badInput(
        `The host "${host.name}" is still reserved for "${name}". Take the name out of CALLBOX_CONFIG first, and restart the server.`,
      );
    }

    await tenants.setReserved(name, false);
    await untilServersKnow();
    if (json) {
      printJson({ tenant: name, wasReserved: isReserved });
    } else {
      console.log(`${name} may use the hosts that are not reserved.`);
    }
  });
}
