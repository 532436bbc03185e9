import { readUint16, writeUint16 } from '../../wire/bytes.js';

const RING_BYTES = 16 * 2 ** 20;
const UNIT_BYTES = 64;
const UNITS = RING_BYTES / UNIT_BYTES;
const LENGTH_BYTES = 2;
const MAX_PACKET_BYTES = 0xffff;
/** Tickets wrap here, so that V8 stores them in place. That takes 64 GiB of packets. */
const TICKET_MASK = 2 ** 30 - 1;

/**
 * Copies of the latest packets, in one ring. A packet that is itself kept for long holds the buffer that it
 * was read into. Those of a crowd would reach the old generation, and bring on a full collection every second.
 */
export class PacketCopies {
  /** A packet at the end runs over, and is not split. */
  private readonly ring = new Uint8Array(RING_BYTES + LENGTH_BYTES + MAX_PACKET_BYTES);
  /** A ticket is the count of units before its packet. */
  private next = 0;

  /** Gives the ticket for the copy, or nothing for a packet that is too large. */
  add(packet: Uint8Array): number | undefined {
    if (packet.length > MAX_PACKET_BYTES) return undefined;
    const ticket = this.next;
    writeUint16(this.ring, offsetOf(ticket), packet.length);
    this.ring.set(packet, offsetOf(ticket) + LENGTH_BYTES);
    this.next = (ticket + Math.ceil((LENGTH_BYTES + packet.length) / UNIT_BYTES)) & TICKET_MASK;
    return ticket;
  }

  /** Bytes that are safe to keep, or nothing once they have been written over. */
  get(ticket: number): Uint8Array | undefined {
    if (((this.next - ticket) & TICKET_MASK) > UNITS) return undefined;
    const start = offsetOf(ticket) + LENGTH_BYTES;
    return this.ring.slice(start, start + readUint16(this.ring, offsetOf(ticket)));
  }
}

function offsetOf(ticket: number): number {
  return (ticket % UNITS) * UNIT_BYTES;
}
