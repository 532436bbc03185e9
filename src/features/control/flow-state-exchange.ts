// The active Flow State Exchange of RFC 8699 section 5.3.1, which section 6.1 recommends for NADA.
import { SmallMap } from '../../media/small-map.js';

/** Flows past this many in one group keep their own rates. */
const MAX_GROUP_FLOWS = 256;
/** A larger group is shared out only at every few updates, so that the cost of one stays bounded. */
const FLOWS_PER_UPDATE = 8;
/** A flow with no update for this long has paused, and leaves its group (step 2). */
const PAUSED_AFTER_MS = 2000;

export interface Demand {
  /** CC_R when it is given, and FSE_R once the group's rate has been shared out. */
  bitsPerSecond: number;
  /** P. */
  readonly priority: number;
  /** DR. */
  readonly desiredBitsPerSecond: number;
  /** The controller's own floor. A share below it would be raised again, and inflate the group's sum. */
  readonly minBitsPerSecond: number;
}

/** Steps 3b and 3c: shares out the sum of the rates by priority, keeping each within its bounds. */
export function shareOut(demands: readonly Demand[]): void {
  let leftover = demands.reduce((sum, demand) => sum + demand.bitsPerSecond, 0);
  for (let open = demands; open.length > 0;) {
    const unit = leftover / open.reduce((sum, demand) => sum + demand.priority, 0);
    let excess = 0;
    for (const demand of open) {
      const share = unit * demand.priority;
      demand.bitsPerSecond = Math.max(demand.minBitsPerSecond, Math.min(share, demand.desiredBitsPerSecond));
      excess += share - demand.bitsPerSecond;
    }
    if (excess === 0) return;
    // With rate to spare, those at their ceiling are settled; with too little, those at their floor.
    const isSettled = (demand: Demand): boolean =>
      (unit * demand.priority - demand.bitsPerSecond) * excess > 0;
    for (const demand of open) if (isSettled(demand)) leftover -= demand.bitsPerSecond;
    open = open.filter((demand) => !isSettled(demand));
  }
}

interface Group<Flow> {
  readonly id: string;
  readonly members: SmallMap<Flow, Demand & { readonly updatedMs: number }>;
  updates: number;
}

/** Makes the flows of each group share the sum of their controllers' rates. */
export class FlowStateExchange<Flow> {
  private readonly groups = new Map<string, Group<Flow>>();
  private readonly groupOf = new Map<Flow, Group<Flow>>();

  /** `assign` is step 3d. */
  constructor(private readonly assign: (flow: Flow, bitsPerSecond: number) => void) {}

  /** The groups of more than one flow. */
  coupled(): Flow[][] {
    return [...this.groups.values()]
      .map(({ members }) => [...members.keys()])
      .filter(({ length }) => length > 1);
  }

  /** UPDATE. It also registers the flow, or moves it to the group named. */
  update(flow: Flow, groupId: string, demand: Readonly<Demand>, nowMs: number): void {
    const group = this.join(flow, groupId);
    group?.members.set(flow, { ...demand, updatedMs: nowMs });
    if (!group || group.members.size === 1 || ++group.updates * FLOWS_PER_UPDATE < group.members.size) {
      return this.assign(flow, demand.bitsPerSecond);
    }
    group.updates = 0;
    for (const [member, { updatedMs }] of group.members) {
      if (nowMs - updatedMs > PAUSED_AFTER_MS) this.remove(member);
    }
    shareOut([...group.members.values()]);
    for (const [member, { bitsPerSecond }] of group.members) this.assign(member, bitsPerSecond);
  }

  remove(flow: Flow): void {
    const group = this.groupOf.get(flow);
    this.groupOf.delete(flow);
    group?.members.delete(flow);
    if (group?.members.size === 0) this.groups.delete(group.id);
  }

  private join(flow: Flow, id: string): Group<Flow> | undefined {
    if (this.groupOf.get(flow)?.id === id) return this.groupOf.get(flow);
    this.remove(flow);
    const group = this.groups.get(id) ?? { id, members: new SmallMap(), updates: 0 };
    if (group.members.size >= MAX_GROUP_FLOWS) return undefined;
    this.groups.set(id, group);
    this.groupOf.set(flow, group);
    return group;
  }
}
