// Holds datagrams that may be RTP until their sequence numbers, or RTCP, show that they are.
import { RecentMap } from '../../../media/streams/recent-map.js';
import { allocate, readUint16, readUint32, view } from '../../../wire/bytes.js';
import { isRtcp } from '../../../wire/demux.js';
import { sequenceDelta, timestampDelta } from '../../../wire/serial.js';
import type { UdpPacket } from '../formats/udp.js';

/** Two packets this close in number, and of one payload type, make a stream. So do three that are less close. */
const CLOSE_STEP = 16;
const LOOSE_STEP = 200;
const ENOUGH_EVIDENCE = 2;
/** No clock rate is higher, and no sender is further ahead of or behind its clock. */
const MAX_TICKS_PER_MS = 200;
const TIMESTAMP_SLACK_MS = 60_000;

const MAX_PACKETS_EACH = 64;
/** A candidate is kept until between one and two times this much has been held after its first packet. */
const GENERATION_BYTES = 12 * 1024 * 1024;
/** Once a generation has held this much, as in a flood, only the start of each packet is kept. */
const WHOLE_PACKET_BYTES = 2 * 1024 * 1024;
const START_BYTES = 96;
/** Roughly what a held packet takes beside its bytes. */
const OVERHEAD_BYTES = 600;

export interface Candidate {
  /** Its 5-tuple and SSRC. */
  readonly key: string;
  readonly ssrc: number;
  readonly packets: UdpPacket[];
  evidence: number;
}

function evidenceOf(earlier: UdpPacket, later: UdpPacket): number {
  const step = Math.abs(sequenceDelta(readUint16(later.data, 2), readUint16(earlier.data, 2)));
  if (step === 0 || step > LOOSE_STEP) return 0;
  const ticks = Math.abs(timestampDelta(readUint32(later.data, 4), readUint32(earlier.data, 4)));
  const keepsTime =
    ticks <= MAX_TICKS_PER_MS * (Math.abs(later.timeMs - earlier.timeMs) + TIMESTAMP_SLACK_MS);
  const isSameType = ((earlier.data[1] ^ later.data[1]) & 0x7f) === 0;
  return step <= CLOSE_STEP && isSameType && keepsTime ? ENOUGH_EVIDENCE : 1;
}

/** The original may lie in a large chunk of a file, which it would keep in memory. */
function copyOf(packet: UdpPacket, maxBytes: number): UdpPacket {
  const { timeMs, ecn, from, to, wireBytes = packet.data.length } = packet;
  const data = allocate(Math.min(packet.data.length, maxBytes));
  data.set(view(packet.data, 0, data.length));
  return { data, timeMs, ecn, from, to, wireBytes: wireBytes > data.length ? wireBytes : undefined };
}

export class Probation {
  private readonly byKey = new RecentMap<string, Candidate>(Infinity, ({ packets }) =>
    this.onRefused(packets),
  );
  /** The latest with each SSRC. */
  private readonly bySsrc = new RecentMap<number, Candidate>(Infinity);
  private generationBytes = 0;

  /** @param onRefused Told of the packets that are given up. */
  constructor(private readonly onRefused: (packets: readonly UdpPacket[]) => void) {}

  /** Gives the candidate, and lets go of it, once it has proved itself or if it `isVouchedFor`. */
  add(key: string, ssrc: number, packet: UdpPacket, isVouchedFor: boolean): Candidate | undefined {
    if (this.generationBytes >= GENERATION_BYTES) this.age();
    const candidate = this.byKey.get(key) ?? this.open(key, ssrc);
    const { packets } = candidate;
    // Two RTCP reports on one source look like its packets, numbered by their lengths.
    const earlier = packets.findLast(({ data }) => !isRtcp(data));
    if (earlier && !isRtcp(packet.data)) candidate.evidence += evidenceOf(earlier, packet);
    if (isVouchedFor || candidate.evidence >= ENOUGH_EVIDENCE) {
      packets.push(packet);
      return this.release(candidate);
    }
    const copy = copyOf(packet, this.generationBytes < WHOLE_PACKET_BYTES ? Infinity : START_BYTES);
    if (packets.push(copy) > MAX_PACKETS_EACH) this.onRefused(packets.splice(0, 1));
    this.generationBytes += copy.data.length + OVERHEAD_BYTES;
    return undefined;
  }

  /** Gives the candidate that RTCP has named, and lets go of it. */
  claim(ssrc: number, fits: (packet: UdpPacket) => boolean): Candidate | undefined {
    const candidate = this.bySsrc.get(ssrc);
    return candidate?.packets.some(fits) ? this.release(candidate) : undefined;
  }

  end(): void {
    this.age();
    this.age();
  }

  private open(key: string, ssrc: number): Candidate {
    const candidate = { key, ssrc, packets: [], evidence: 0 };
    this.byKey.set(key, candidate);
    this.bySsrc.set(ssrc, candidate);
    return candidate;
  }

  private release(candidate: Candidate): Candidate {
    this.byKey.delete(candidate.key);
    if (this.bySsrc.get(candidate.ssrc) === candidate) this.bySsrc.delete(candidate.ssrc);
    return candidate;
  }

  private age(): void {
    this.generationBytes = 0;
    this.bySsrc.age();
    this.byKey.age();
  }
}
