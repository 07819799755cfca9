// One sandbox's whole life on each group of hosts, so that a bad image or host is found at the start
// and not by the first client.
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { messageOf } from '#errors';
import { Hosts, HOSTS_OWN_IMAGE, type Log, type Runtime } from '#runtimes';
import { Sandboxes } from '#sandbox';
import { ADMINISTRATOR } from '#store';
import { SettingsError } from '../config/settings-error.js';
import { LOGGER } from '../logging/logging.module.js';

async function checkGroup(
  sandboxes: Sandboxes,
  { tenants, defaultImage }: Runtime,
): Promise<readonly string[]> {
  try {
    const requester = { tenant: { name: tenants?.[0] ?? ADMINISTRATOR, quotas: undefined } };
    const { id, unenforced } = await sandboxes.create({}, requester);
    await sandboxes.destroy(id, requester);
    return unenforced;
  } catch (error) {
    const source =
      defaultImage === HOSTS_OWN_IMAGE ? "any host's default image" : `the image "${defaultImage}"`;
    throw new SettingsError(
      `No sandbox could be made from ${source}: ${messageOf(error)} Check CALLBOX_IMAGE and CALLBOX_RUNTIME.`,
    );
  }
}

@Injectable()
export class StartupCheck implements OnModuleInit {
  /** The limits and guarantees that the hosts could not apply. */
  unenforced: readonly string[] = [];

  constructor(
    private readonly sandboxes: Sandboxes,
    private readonly hosts: Hosts,
    @Inject(LOGGER) private readonly log: Log,
  ) {}

  /** A broken reserved host stops the start only if no other works. */
  async onModuleInit(): Promise<void> {
    const { sandboxes, hosts, log } = this;
    const groups = hosts.groups.filter(({ isAnyUp }) => isAnyUp);
    const results = await Promise.allSettled(groups.map((group) => checkGroup(sandboxes, group)));
    const passed = results.flatMap((result) =>
      result.status === 'fulfilled' ? [result.value] : [],
    );

    results.forEach((result, index) => {
      const tenants = groups[index]?.tenants;
      if (result.status === 'rejected') {
        if (!tenants || passed.length === 0) {
          throw result.reason;
        }
        log.warn({ tenants, reason: messageOf(result.reason) }, 'reserved hosts do not work');
      }
    });
    this.unenforced = [...new Set(passed.flat())];
  }
}
