// The RTCP between a jitter buffer's senders and its player.
import type { Timer } from '../../../core/clock/clock.js';
import { editRtcp, type RtcpDatagram } from '../../../media/packets.js';
import { isAboutSources, partAbout } from '../../../media/source-rtcp.js';
import type { RepairReceiver } from './repair-receiver.js';

const MAX_HELD_BYES = 1024;

export class PlayerRtcp {
  private readonly byes = new Map<RtcpDatagram, Timer>();

  constructor(
    private readonly receiver: RepairReceiver,
    private readonly toPlayer: (datagram: RtcpDatagram) => void,
  ) {}

  /** A player stops at a BYE, so that waits for as long as the packets before it may. */
  fromSender(datagram: RtcpDatagram): void {
    const { shown, context } = this.receiver;
    const shownPart = this.withoutRepairStreams(datagram);
    if (!shownPart) return;
    const leaving = shownPart.packets.flatMap((packet) => (packet.type === 'bye' ? packet.ssrcs : []));
    const waitMs = leaving.reduce((most, ssrc) => Math.max(most, shown.get(ssrc)?.waitMs ?? 0), 0);
    if (waitMs === 0 || this.byes.size >= MAX_HELD_BYES) return this.toPlayer(shownPart);
    this.byes.set(
      shownPart,
      context.clock.after(waitMs + 1, () => this.release(shownPart)),
    );
  }

  /** Answers the player's NACKs, and gives what is left for the senders. */
  fromPlayer(datagram: RtcpDatagram): RtcpDatagram | undefined {
    const nowMs = this.receiver.context.clock.now();
    return editRtcp(datagram, (packet) => {
      const source = packet.type === 'nack' && this.receiver.shown.get(packet.mediaSsrc);
      if (!source) return packet;
      const sequences = [...new Set(packet.sequences)].filter((sequence) => !source.repeat(sequence, nowMs));
      // What a stream that is waited for lacks has been asked for already.
      return sequences.length === 0 || source.peer.isWaitedFor ? undefined : { ...packet, sequences };
    });
  }

  flush(): void {
    for (const bye of this.byes.keys()) this.release(bye);
  }

  private release(bye: RtcpDatagram): void {
    this.byes.get(bye)?.cancel();
    this.byes.delete(bye);
    this.toPlayer(bye);
  }

  private withoutRepairStreams(datagram: RtcpDatagram): RtcpDatagram | undefined {
    const { shown, expectsRepair } = this.receiver;
    if (!expectsRepair) return datagram;
    const kept = editRtcp(datagram, (packet) => (isAboutSources(packet) ? partAbout(packet, shown) : packet));
    return kept?.packets.some(({ type }) => type === 'sr' || type === 'bye') ? kept : undefined;
  }
}
