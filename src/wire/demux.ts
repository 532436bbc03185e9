/** Tells RTCP from RTP on one port: its packet types are 192 to 223 (RFC 5761 section 4). */
export function isRtcp(data: Uint8Array): boolean {
  return data.length >= 4 && data[0] >> 6 === 2 && data[1] >= 192 && data[1] <= 223;
}
