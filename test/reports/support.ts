export const ENCODER_NTP = { seconds: 0x1234_5678, fraction: 0x8000_0000 };

export function sr(ssrc, fields = {}): any {
  return {
    type: 'sr',
    ssrc,
    ntp: ENCODER_NTP,
    rtpTimestamp: 0,
    packetCount: 0,
    octetCount: 0,
    reports: [],
    ...fields,
  };
}

export function sdes(ssrc, text): any {
  return { type: 'sdes', chunks: [{ ssrc, items: [{ type: 1, text }] }] };
}

export function shapes(datagrams) {
  return datagrams.map(({ packets }) => packets.map(({ type }) => type).join());
}

export function gapsMs(datagrams) {
  return datagrams.slice(1).map(({ timeMs }, i) => timeMs - datagrams[i].timeMs);
}

export function mean(values) {
  return values.reduce((a, b) => a + b) / values.length;
}
