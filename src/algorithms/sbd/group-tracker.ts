// Gives groups lasting ids, and says how stable each is (draft-00 section 3.2.2).

export interface SbdGroup<Flow> {
  /** Stays the same for as long as the group lasts, and is never used for another. */
  readonly id: number;
  readonly flows: readonly Flow[];
  /** How much of the recent decisions its pairs of flows spent in it together, from 0 to 1. */
  readonly stability: number;
}

/** Stability is measured over this many decisions. */
const DECISIONS = 20;

interface Membership {
  /** The flow's group in each recent decision, by decision number modulo DECISIONS; 0 for none. */
  readonly ids: number[];
  lastId: number;
  lastDecision: number;
}

export class GroupTracker<Flow> {
  private readonly memberships = new Map<Flow, Membership>();
  private decision = 0;
  private nextId = 1;

  /** Takes one decision, and gives its groups in order of id. */
  update(groups: readonly (readonly Flow[])[]): SbdGroup<Flow>[] {
    const slot = ++this.decision % DECISIONS;
    for (const [flow, membership] of this.memberships) {
      membership.ids[slot] = 0;
      if (this.decision - membership.lastDecision > DECISIONS) this.memberships.delete(flow);
    }
    const members = groups.map((flows) => flows.map((flow) => this.membershipOf(flow)));
    return this.assignIds(members)
      .map((id, index) => {
        for (const membership of members[index]) {
          membership.ids[slot] = membership.lastId = id;
          membership.lastDecision = this.decision;
        }
        return { id, flows: groups[index], stability: stabilityOf(id, members[index]) };
      })
      .sort((a, b) => a.id - b.id);
  }

  private membershipOf(flow: Flow): Membership {
    let membership = this.memberships.get(flow);
    if (!membership) {
      membership = { ids: new Array<number>(DECISIONS).fill(0), lastId: 0, lastDecision: 0 };
      this.memberships.set(flow, membership);
    }
    return membership;
  }

  /** An id goes to the group with most of the flows that last had it. In a merger of equals, the older lasts. */
  private assignIds(groups: readonly Membership[][]): number[] {
    const claims = groups.flatMap((members, index) => {
      const heirs = new Map<number, number>();
      for (const { lastId } of members) if (lastId) heirs.set(lastId, (heirs.get(lastId) ?? 0) + 1);
      return Array.from(heirs, ([id, count]) => ({ index, id, count }));
    });
    const ids = groups.map(() => 0);
    const taken = new Set<number>();
    for (const { index, id } of claims.sort((a, b) => b.count - a.count || a.id - b.id)) {
      if (ids[index] || taken.has(id)) continue;
      ids[index] = id;
      taken.add(id);
    }
    return ids.map((id) => id || this.nextId++);
  }
}

function stabilityOf(id: number, members: readonly Membership[]): number {
  const pairs = (count: number): number => (members.length === 1 ? count : count * (count - 1));
  let together = 0;
  for (let slot = 0; slot < DECISIONS; slot++) {
    let present = 0;
    for (const { ids } of members) if (ids[slot] === id) present++;
    together += pairs(present);
  }
  return together / (DECISIONS * pairs(members.length));
}
