import Denque from 'denque';
import { CatchUp } from './catch-up.js';

const MAX_HELD_PACKETS = 10_000;
/** So long, nothing is dropped, in case the far end only stands still and the path is well. */
const MAX_HOLD_MS = 5000;
/** How long a far end may keep a packet before it gives feedback. */
const FEEDBACK_MS = 100;

interface Held<Packet> {
  readonly packet: Packet;
  readonly bytes: number;
  readonly timeMs: number;
}

/** When a pause lets packets through. */
export interface ProbePlan {
  readonly sinceMs: number;
  /** The time between probes, and the packets in one. They are of one stream, and in a row. */
  readonly intervalMs: number;
  readonly packets: number;
  /** A packet of the media has come. Says whether a probe is due. */
  offer(bytes: number, nowMs: number): boolean;
  spend(bytes: number): void;
}

export interface GateListener<Packet> {
  pass(packet: Packet): void;
  drop(packet: Packet): void;
}

/**
 * Holds media back during a pause, and lets probes through. A path is back for some time before we hear of it, so
 * the newest packets are kept: a keyframe of that time is not missed, and a short stall loses nothing.
 */
export class Gate<Packet extends { readonly stream: unknown }, Plan extends ProbePlan = ProbePlan> {
  /** Set during a pause. */
  probes: Plan | undefined = undefined;
  rttMs = 0;
  /** The delay that the far end can make up for. */
  latencyMs = 0;
  /** All of this pause's packets are still kept. */
  isPatient = false;
  /** For what a pause has held, or for the packets that come next if they have waited elsewhere. */
  catchUp = new CatchUp(0, 0);
  private held = new Denque<Held<Packet>>();
  /** The stream whose next packets complete a probe, and how many. */
  private owedTo: unknown;
  private owed = 0;

  constructor(private readonly listener: GateListener<Packet>) {}

  get size(): number {
    return this.held.length;
  }

  get packets(): Packet[] {
    return this.held.toArray().map(({ packet }) => packet);
  }

  /** When `advance` next has work. */
  get nextMs(): number {
    const oldest = this.held.peekFront();
    if (oldest === undefined) return Infinity;
    if (!this.probes) return this.catchUp.dueMs(oldest.timeMs);
    return this.isPatient ? oldest.timeMs + MAX_HOLD_MS : this.overdueMs;
  }

  /** During a pause, when the oldest packet becomes too old for a path that has been dead. */
  get overdueMs(): number {
    const oldest = this.held.peekFront();
    if (oldest === undefined || !this.probes) return Infinity;
    const unheardMs = this.rttMs + this.probes.intervalMs + FEEDBACK_MS;
    return oldest.timeMs + Math.min(MAX_HOLD_MS, Math.max(unheardMs, this.latencyMs));
  }

  pause(probes: Plan): void {
    this.probes = probes;
    this.owed = 0;
    this.isPatient = true;
  }

  dropOverdue(nowMs: number): void {
    this.isPatient = false;
    this.advance(nowMs);
  }

  /** Keeps the held packets that are still worth sending, and says when the oldest came. Set `catchUp` next. */
  resume(nowMs: number, isUseful: (packet: Packet) => boolean): number {
    const all = this.held.toArray();
    this.probes = undefined;
    this.held = new Denque();
    for (const entry of all) {
      if (isUseful(entry.packet)) this.held.push(entry);
      else this.listener.drop(entry.packet);
    }
    return this.held.peekFront()?.timeMs ?? nowMs;
  }

  push(packet: Packet, bytes: number, nowMs: number): void {
    const { probes } = this;
    if (!probes && this.held.isEmpty() && nowMs >= this.catchUp.endMs) return this.listener.pass(packet);
    this.held.push({ packet, bytes, timeMs: nowMs });
    this.advance(nowMs);
    if (!probes) return;
    if (packet.stream === this.owedTo) this.completeProbe(probes);
    if (!probes.offer(bytes, nowMs)) return;
    this.owedTo = this.held.peekFront()?.packet.stream;
    this.owed = probes.packets;
    this.completeProbe(probes);
  }

  advance(nowMs: number): void {
    while (this.size > 0 && (this.nextMs <= nowMs || this.size > MAX_HELD_PACKETS)) {
      const { packet, bytes } = this.held.shift() as Held<Packet>;
      this.isPatient = false;
      this.catchUp.sent(bytes, nowMs);
      if (this.probes) this.listener.drop(packet);
      else this.listener.pass(packet);
    }
  }

  private completeProbe(probes: Plan): void {
    for (let index = 0; index < this.size && this.owed > 0; index++) {
      if (this.held.peekAt(index)?.packet.stream !== this.owedTo) continue;
      const { packet, bytes } = this.held.removeOne(index--) as Held<Packet>;
      this.owed--;
      probes.spend(bytes);
      this.listener.pass(packet);
    }
  }
}
