// What the built-in elements' drop reasons mean to someone who is looking for lost packets.

/**
 * `local`: this machine or pipeline lost media. `emulated`: a `link` did, standing in for the network.
 * `refused`: it was not ours to carry. `meant`: part of working as intended.
 */
export type DropKind = 'local' | 'emulated' | 'refused' | 'meant';

/** By reason or, where two elements mean different things by one, by `type/reason`. */
const REASONS: Readonly<Record<string, readonly [DropKind, string]>> = {
  'kernel-buffer-full': ['local', "the socket's receive buffer overflowed before rtpipe read it"],
  'send-queue-full': ['local', 'they come faster than this machine can send them'],
  'interface-full': ['local', "the network interface's queue is full"],
  'port-closed': ['local', 'nothing listens on the port they are sent to'],
  unreachable: ['local', 'there is no route to where they are sent'],
  'too-large': ['local', 'they are too large for the path'],
  'send-failed': ['local', 'the system refused to send them'],
  'queue-full': ['local', 'its queue is full'],
  'too-late': ['local', 'they would wait too long at the rate it is held to'],
  'too-many-streams': ['local', 'it has as many streams as it may'],
  'ssrc-collision': ['local', 'two encoders use the same SSRC'],
  'no-reader': ['local', 'the application does not read them'],
  'write-failed': ['local', 'the recording cannot be written'],
  'pcap-sink/buffer-full': ['local', 'the disk is too slow, so they are left out of the recording'],
  'link/buffer-full': ['emulated', "the emulated bottleneck's buffer is full"],
  'link-full': ['local', 'the emulated path holds as many packets as it may'],
  'random-loss': ['emulated', 'the emulated path loses packets at random'],
  outage: ['emulated', 'the emulated path is down for a moment'],
  'ect-blocked': ['emulated', 'the emulated path blocks ECN-capable packets'],
  'child-down': ['local', 'the part that they are for has failed, or is being removed'],
  'too-many-branches': ['local', 'it has as many branches as it may'],
  'jitter-buffer/too-late': ['refused', 'they came after the latency had run out'],
  'invalid-repair': ['refused', 'they are repair packets that cannot be read'],
  stray: ['refused', "they are far from the rest of their stream's numbering"],
  undescribed: ['refused', 'nothing has said what codec their stream has'],
  'player-busy': ['refused', 'the player is playing another stream'],
  'not-mpeg-ts': ['refused', 'they do not carry MPEG-TS'],
  'not-parsed': ['refused', 'no rtp-parser has read them'],
  'not-rtcp': ['refused', 'they came to the port for RTCP, and are not RTCP'],
  'unknown-channel': ['refused', 'the camera sends them on a channel that was not set up'],
  'other-payload-type': ['refused', 'the camera did not describe their payload type'],
  'implausible-report': ['refused', "the camera's report does not fit its own packets"],
  'invalid-rtp': ['refused', 'they are not valid RTP'],
  'invalid-rtcp': ['refused', 'they are not valid RTCP'],
  'not-allowed': ['refused', 'they come from an address that is not allowed'],
  'never-sent': ['refused', 'they report on packets that were never sent'],
  malformed: ['refused', 'they cannot be read'],
  'bad-headers': ['refused', 'their IP or UDP header is wrong, or cut off in the capture'],
  'incomplete-fragments': ['refused', 'they are IP fragments that make no whole packet'],
  'unsupported-link-type': ['refused', 'they were captured on a kind of link that is not read'],
  'not-accepted': ['refused', 'the application wrote something of the wrong kind'],
  'other-port': ['meant', 'they are for a port that was not asked for'],
  'not-udp': ['meant', 'they are not UDP'],
  'not-media': ['meant', 'they are neither RTP nor RTCP'],
  unconfirmed: ['meant', 'they look like RTP, but belong to no stream'],
  'srtp-bridge': ['meant', 'they are empty, and only lead SRTP to its next rollover count'],
  paused: ['meant', 'the path is dead, so the sender has paused'],
  'path-full': ['meant', 'nothing is resent while the path is full or dead'],
  'over-budget': ['meant', 'repair has used its share of the rate'],
  duplicate: ['meant', 'another copy came first'],
  'frame-selector/late': ['meant', 'they came out of order, after their frame had been dealt with'],
  'not-selected': ['meant', 'they are not among those that it selects'],
  closed: ['meant', 'the valve is closed'],
  'stream-ended': ['meant', 'their stream has ended'],
  tripped: ['meant', 'their circuit breaker has tripped'],
  'layer-dropped': ['meant', 'the circuit breaker has shed their layer'],
  'unknown-stream': ['meant', 'they are about a stream that is not known'],
  'no-destination': ['meant', 'it is not known where they should go'],
  'rtcp-unlinked': ['meant', 'nothing here takes RTCP'],
  'rtcp-bandwidth': ['meant', "they exceed RTCP's share of the bandwidth"],
  'reply-budget': ['meant', 'replies are kept smaller than what the peer sent'],
  stopped: ['meant', 'the pipeline stopped'],
};

export function explainDrop(type: string, reason: string): { kind: DropKind; words: string } {
  const key = [`${type}/${reason}`, reason].find((each) => Object.hasOwn(REASONS, each));
  if (key !== undefined) return { kind: REASONS[key][0], words: REASONS[key][1] };
  if (reason.startsWith('srtp-')) return { kind: 'refused', words: `SRTP refuses them (${reason.slice(5)})` };
  return { kind: 'local', words: `its reason is "${reason}"` };
}
