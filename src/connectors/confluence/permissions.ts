import type { Access, ConnectorContext } from '../../sdk/contract/connector.js';
import { accessOf } from '../../sdk/records/access.js';
import type { ConfluenceApi, Space } from './api.js';
import { membersOf, readersOfContent, readersOfSpace, type Readers } from './readers.js';

const isRestricting = ({ users, groups }: Readers) => users.length + groups.length > 0;

async function remembered<Value>(
  known: Map<string, Value>,
  id: string,
  find: () => Promise<Value>,
) {
  if (!known.has(id)) known.set(id, await find());
  return known.get(id);
}

/** A reader has to pass the space's permissions, and the restriction of each page on the way down. */
export class SpacePermissions {
  private readonly restrictions = new Map<string, Readers | undefined>();
  private readonly members = new Map<string, Set<string> | undefined>();
  private readonly accessByGates = new Map<string, Access | undefined>();
  private viewers?: Promise<Readers | undefined>;

  constructor(
    private readonly api: ConfluenceApi,
    private readonly space: Space,
    private readonly log: ConnectorContext['log'],
  ) {}

  /** Saves a request for a page whose restriction came with a listing. */
  learn(id: string, readers: Readers | undefined): void {
    if (readers) this.restrictions.set(id, readers);
  }

  /** `lineage` ends with the page itself. Undefined where the readers are not fully known. */
  async accessTo(lineage: string[]): Promise<Access | undefined> {
    const viewers = await (this.viewers ??= this.readViewers());
    if (!viewers) return undefined;
    const gates = [viewers];
    for (const id of lineage) {
      const readers = await remembered(this.restrictions, id, () => readersOfContent(this.api, id));
      if (!readers) return undefined;
      if (isRestricting(readers)) gates.push(readers);
    }
    if (gates.length === 1 && viewers.hasOthers) return undefined;
    return remembered(this.accessByGates, JSON.stringify(gates), () => this.through(gates));
  }

  private async readViewers(): Promise<Readers | undefined> {
    const viewers = await readersOfSpace(this.api, this.space);
    const cause = `The account may not read the permissions of the space "${this.space.key}"`;
    if (!viewers) this.log('warn', `${cause}, so its documents have no access lists.`);
    return viewers;
  }

  /** A group stays whole if every gate names it. Of any other, each member has to pass. */
  private async through(gates: Readers[]): Promise<Access | undefined> {
    const { users = [], groups = [] } = gates.at(-1) ?? {};
    const whole = groups.filter((id) => gates.every((gate) => gate.groups.includes(id)));
    const others = groups.filter((id) => !whole.includes(id));
    let passed = await this.peopleIn({ users, groups: others });

    for (const gate of gates.slice(0, -1)) {
      if (!passed || passed.size === 0) break;
      const admitted = await this.peopleIn(gate);
      passed = admitted && new Set([...passed].filter((id) => admitted.has(id)));
    }
    if (!passed) return undefined;

    const names: string[] = [];
    for (const id of passed) names.push((await this.api.profile(id))?.email || `confluence:${id}`);
    return accessOf({ users: names, groups: whole.map((id) => `confluence:${id}`) });
  }

  private async peopleIn({ users, groups }: Readers): Promise<Set<string> | undefined> {
    const people = new Set(users);
    for (const id of groups) {
      const members = await remembered(this.members, id, () => membersOf(this.api, id));
      if (!members) return undefined;
      for (const member of members) people.add(member);
    }
    return people;
  }
}
