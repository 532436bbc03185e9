// Enters each RTCP packet in the account of the stream that it is about.
import type { RtcpDatagram } from '../../../media/packets.js';
import type { RtcpPacket } from '../../../wire/rtcp/types.js';
import { digestRtcp } from '../../breakers/rtcp-digest.js';
import { answer } from '../../repair/pipeline/greeting.js';
import { cnameOf } from '../../reports/compound.js';
import { RepairTally } from '../tallies/repair-tally.js';
import type { Accounts } from './accounts.js';

/** What a source says of itself. */
function bookOwn(accounts: Accounts, packet: RtcpPacket, { from, to, timeMs }: RtcpDatagram): void {
  if (packet.type === 'sr') accounts.ofSender(packet.ssrc, from, to, true)?.addSenderReport(packet, timeMs);
  for (const chunk of packet.type === 'sdes' ? packet.chunks : []) {
    const tally = accounts.ofSender(chunk.ssrc, from, to, false);
    if (tally) tally.cname = cnameOf(chunk) ?? tally.cname;
  }
  for (const ssrc of packet.type === 'bye' ? packet.ssrcs : []) {
    const tally = accounts.ofSender(ssrc, from, to, false);
    if (tally) tally.bye = true;
  }
}

function bookFeedback(accounts: Accounts, packet: RtcpPacket, { from, to }: RtcpDatagram): void {
  if (packet.type === 'ccfb') {
    for (const block of packet.blocks)
      accounts.ofSubject(block.ssrc, from, to, true)?.addCcfb(block, packet.dialect);
    return;
  }
  for (const ssrc of digestRtcp([packet]).feedbackSsrcs) {
    const tally = accounts.ofSubject(ssrc, from, to, false);
    if (!tally) continue;
    tally.feedback++;
    if (packet.type === 'nack') tally.nackedPackets += packet.sequences.length;
    if (packet.type === 'pli' || packet.type === 'fir') tally.keyFrameRequests++;
  }
}

function bookRepair(accounts: Accounts, packet: RtcpPacket, { from, to }: RtcpDatagram): void {
  for (const [ssrc, , repaired, lost, played] of answer.read(packet)?.streams ?? []) {
    const tally = accounts.ofSubject(ssrc, from, to, false);
    if (tally) (tally.repair ??= new RepairTally()).addAnswer(repaired, lost, played);
  }
}

export function bookRtcp(accounts: Accounts, datagram: RtcpDatagram): void {
  const { from, to, timeMs } = datagram;
  for (const packet of datagram.packets) {
    bookOwn(accounts, packet, datagram);
    bookRepair(accounts, packet, datagram);
    if (packet.type !== 'sr' && packet.type !== 'rr') bookFeedback(accounts, packet, datagram);
    else
      for (const block of packet.reports)
        accounts.ofSubject(block.ssrc, from, to, true)?.addReportBlock(block, timeMs);
  }
}
