import type { ElementContext } from '../../../core/context.js';
import { freshSsrc } from '../../../media/fresh-ssrc.js';
import { makeDatagram } from '../../../media/packets.js';
import { wildcardLike } from '../../../net/hosts.js';
import { bindPair, type PortPair } from '../../../net/port-pair.js';
import { socketsFor } from '../../../net/provider.js';
import { DEFAULT_BUFFER_BYTES, type UdpSocket } from '../../../net/socket.js';
import { reportTroubles } from '../../../net/troubles.js';
import { makeAddress } from '../../../wire/address.js';
import { Ecn } from '../../../wire/ecn.js';
import { encodeRtcp } from '../../../wire/rtcp/compound.js';
import { emptyReport } from '../../reports/compound.js';
import { hostCname } from '../../reports/pipeline/common.js';
import type { Transport } from '../headers.js';

/** The two sockets at which one track arrives. Only the camera is heard, from whichever port it likes. */
export class UdpTrack {
  transport: Transport | undefined = undefined;
  private ports!: PortPair;
  private readonly report: Uint8Array;

  private constructor(
    private readonly context: ElementContext,
    private readonly host: string,
  ) {
    this.report = encodeRtcp(emptyReport(freshSsrc(context), hostCname()));
  }

  static async open(
    context: ElementContext,
    host: string,
    receive: (data: Uint8Array, timeMs: number) => void,
  ): Promise<UdpTrack> {
    const track = new UdpTrack(context, host);
    const { clock } = context;
    track.ports = await bindPair(
      socketsFor(clock),
      {
        bind: makeAddress(wildcardLike(host), 0),
        clock,
        receiveBufferBytes: DEFAULT_BUFFER_BYTES,
        listener: {
          ...reportTroubles(context, DEFAULT_BUFFER_BYTES),
          // Many cameras do not listen on the ports that they name.
          undelivered: () => undefined,
          blocked: () => undefined,
          received(batch) {
            for (const { data, timeMs, from } of batch) {
              if (from && [host, track.transport?.source].includes(from.host)) receive(data, timeMs);
              else context.drop('not-allowed');
            }
          },
        },
      },
      false,
    );
    for (const socket of [track.ports.rtp, track.ports.rtcp]) socket.startReading();
    return track;
  }

  get clientPorts(): string {
    return `${this.ports.rtp.address.port}-${this.ports.rtcp.address.port}`;
  }

  /** Opens the way through a NAT or a firewall, and tells a camera that goes by RTCP that we are alive. */
  greet(alsoFromRtpPort: boolean): void {
    const [rtpPort, rtcpPort] = this.transport?.serverPorts ?? [];
    if (alsoFromRtpPort) this.send(this.ports.rtp, rtpPort);
    this.send(this.ports.rtcp, rtcpPort);
  }

  async close(): Promise<void> {
    await Promise.all([this.ports.rtp.close(), this.ports.rtcp.close()]);
  }

  private send(socket: UdpSocket, port: number | undefined): void {
    if (port === undefined) return;
    const datagram = makeDatagram(this.report, this.context.clock.now());
    socket.send({
      datagram,
      to: makeAddress(this.host, port),
      from: socket.address,
      ecn: Ecn.notEct,
      dscp: 0,
    });
  }
}
