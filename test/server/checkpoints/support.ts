import { Bearer, newTenant } from '../tenants/support.js';

export const FIELDS = 'id name createdAt image files bytes';

/** The status, code and message of a route's refusal. */
export async function refusalOf(response) {
  const [error] = JSON.parse(await response.text()).errors ?? [];
  return `${response.status} ${error?.extensions.code} ${error?.message}`;
}

export class Saver extends Bearer {
  static async of(server, name, quotas) {
    return new Saver(server, (await newTenant(server, name, quotas)).key);
  }

  /** What the script printed, whatever its verdict. */
  async shell(sandbox, shell) {
    const query = `mutation ($shell: String) {
      runCommand(sandbox: "${sandbox}", command: { shell: $shell }) { stdout { text } }
    }`;
    return (await this.ask(query, { shell })).stdout.text;
  }

  async save(sandbox) {
    return (await this.ask(`mutation { createCheckpoint(sandbox: "${sandbox}") { id } }`)).id;
  }

  restore(sandbox, id) {
    return this.ask(`mutation { restoreCheckpoint(sandbox: "${sandbox}", id: "${id}") }`);
  }

  delete(id) {
    return this.ask(`mutation { deleteCheckpoint(id: "${id}") }`);
  }

  async list(page = 'first: 100') {
    return (await this.ask(`{ checkpoints(${page}) { id } }`)).map(({ id }) => id);
  }

  compare(before, after, fields = 'kind path', more = '') {
    return this.ask(`{ compareCheckpoints(before: "${before}", after: "${after}" ${more}) {
      truncated changes { ${fields} }
    } }`);
  }

  send(body, query = '') {
    return this.fetch(`/checkpoints?${query}`, { method: 'POST', duplex: 'half', body });
  }

  async import(body, query) {
    const response = await this.send(body, query);
    if (!response.ok) {
      throw new Error(await refusalOf(response));
    }
    return JSON.parse(await response.text());
  }

  async export(id) {
    return Buffer.from(await (await this.fetch(`/checkpoints/${id}/archive`)).arrayBuffer());
  }

  async storedBytes() {
    return (await this.ask('{ tenant { usage { storedBytes } } }')).usage.storedBytes;
  }
}
