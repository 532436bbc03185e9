import Denque from 'denque';
import { Probes } from './probes.js';

const MAX_HELD_PACKETS = 10_000;
const MAX_HOLD_MS = 5000;
/** So long, nothing is dropped, in case the far end only stands still and the path is well. */
const PATIENCE_MS = 2000;
/** How long a far end may keep a packet before it gives feedback. */
const FEEDBACK_MS = 100;
/** What was held leaves this much faster than it came, so it is no burst. */
const CATCH_UP_SPEED = 2;

interface Held<Packet> {
  readonly packet: Packet;
  readonly bytes: number;
  readonly timeMs: number;
}

export interface GateListener<Packet> {
  pass(packet: Packet): void;
  drop(packet: Packet): void;
}

/**
 * Holds media back during a pause, and lets probes through. A path is back for some time before we hear of it, so
 * the newest packets are kept: a keyframe of that time is not missed, and a short stall loses nothing.
 */
export class Gate<Packet extends { readonly stream: unknown }> {
  /** Set during a pause. */
  probes: Probes | undefined = undefined;
  rttMs = 0;
  /** The delay that the far end can make up for. */
  latencyMs = 0;
  /** All of this pause's packets are still kept. */
  isPatient = false;
  private held = new Denque<Held<Packet>>();
  /** The stream whose next packet completes a probe. */
  private owedTo: unknown;
  private release = { atMs: 0, fromMs: 0 };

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
    if (!this.probes) return this.release.atMs + (oldest.timeMs - this.release.fromMs) / CATCH_UP_SPEED;
    return Math.max(this.overdueMs, this.isPatient ? oldest.timeMs + PATIENCE_MS : 0);
  }

  /** During a pause, when the oldest packet becomes too old for a path that has been dead. */
  get overdueMs(): number {
    const oldest = this.held.peekFront();
    if (oldest === undefined || !this.probes) return Infinity;
    const unheardMs = this.rttMs + this.probes.intervalMs + FEEDBACK_MS;
    return oldest.timeMs + Math.min(MAX_HOLD_MS, Math.max(unheardMs, this.latencyMs));
  }

  pause(nowMs: number): void {
    this.probes = new Probes(nowMs);
    this.owedTo = undefined;
    this.isPatient = true;
  }

  dropOverdue(nowMs: number): void {
    this.isPatient = false;
    this.advance(nowMs);
  }

  /** @param isUseful Picks the held packets that are still worth sending. */
  resume(nowMs: number, isUseful: (packet: Packet) => boolean): void {
    const all = this.held.toArray();
    this.probes = undefined;
    this.held = new Denque();
    for (const entry of all) {
      if (isUseful(entry.packet)) this.held.push(entry);
      else this.listener.drop(entry.packet);
    }
    this.release = { atMs: nowMs, fromMs: this.held.peekFront()?.timeMs ?? nowMs };
  }

  push(packet: Packet, bytes: number, nowMs: number): void {
    const { probes } = this;
    if (!probes && this.held.isEmpty()) return this.listener.pass(packet);
    this.held.push({ packet, bytes, timeMs: nowMs });
    this.advance(nowMs);
    if (!probes) return;
    if (packet.stream === this.owedTo) this.completeProbe(probes);
    if (!probes.offer(bytes, nowMs)) return;
    this.owedTo = this.held.peekFront()?.packet.stream;
    this.sendProbe(probes, 0);
    this.completeProbe(probes);
  }

  advance(nowMs: number): void {
    while (this.size > 0 && (this.nextMs <= nowMs || this.size > MAX_HELD_PACKETS)) {
      const { packet } = this.held.shift() as Held<Packet>;
      this.isPatient = false;
      if (this.probes) this.listener.drop(packet);
      else this.listener.pass(packet);
    }
  }

  /** A probe is two packets in a row: after a long gap a receiver believes no less (RFC 3550 appendix A.1). */
  private completeProbe(probes: Probes): void {
    for (let index = 0; index < this.size; index++) {
      if (this.held.peekAt(index)?.packet.stream !== this.owedTo) continue;
      this.owedTo = undefined;
      return this.sendProbe(probes, index);
    }
  }

  private sendProbe(probes: Probes, index: number): void {
    const entry = this.held.removeOne(index);
    if (entry === undefined) return;
    probes.spend(entry.bytes);
    this.listener.pass(entry.packet);
  }
}
