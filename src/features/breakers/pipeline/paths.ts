import type { FeedbackReport } from '../../../media/control.js';
import type { RtcpDatagram } from '../../../media/packets.js';
import { PerStream } from '../../../media/per-stream.js';
import { SmallMap } from '../../../media/small-map.js';
import { SmallSet } from '../../../media/small-set.js';
import type { RtpStream } from '../../../media/stream.js';
import { type Address, isSameAddress, makeAddress } from '../../../wire/address.js';
import { compactNtp } from '../../../wire/ntp.js';
import type { Flow } from '../flow.js';
import type { Hold } from '../hold.js';
import { PathBreaker } from '../path-breaker.js';
import type { BreakerListener } from '../responder.js';
import { digestRtcp, type RtcpDigest } from '../rtcp-digest.js';
import type { BreakerSettings } from '../settings.js';

/** Paths whose streams have all ended, kept for their trips. Past this the oldest is forgotten. */
const MAX_HELD_EMPTY_PATHS = 1000;
const MAX_EARLY_REPORTS = 1000;

export interface Path {
  readonly key: string;
  readonly breaker: PathBreaker<RtpStream>;
  /** The address pairs that its RTCP comes by: with RTP, on the next ports up, and as last seen. */
  readonly routes: string[];
  /** The addresses of the last RTCP that named it. */
  heardFrom: Address | undefined;
  heardAt: Address | undefined;
}

export interface Guarded {
  readonly path: Path;
  readonly flow: Flow<RtpStream>;
}

function routeOf({ from, to }: Pick<RtcpDatagram, 'from' | 'to'>): string {
  return `${from?.text} ${to?.text}`;
}

function usualRoutes({ source, destination }: RtpStream): string[] {
  if (source === undefined || destination === undefined) return [];
  const [from, to] = [destination, source].map(({ host, port }) => makeAddress(host, port + 1));
  return [routeOf({ from: destination, to: source }), routeOf({ from, to })];
}

/** The breakers of all 5-tuples, and which of them each RTCP datagram is for. */
export class Paths {
  readonly streams = new PerStream<Guarded>(
    (stream) => this.admit(stream),
    (guarded) => this.dismiss(guarded),
  );
  private readonly byKey = new SmallMap<string, Path>();
  private readonly byRoute = new SmallMap<string, Path>();
  /** Those that this pipeline sends on have no addresses: all the RTCP that comes is theirs. */
  private readonly own = new SmallSet<Path>();
  private readonly empty = new SmallSet<Path>();
  private readonly earlyReports = new SmallMap<number, { readonly lsr: number; readonly timeMs: number }>();

  constructor(
    private readonly settings: BreakerSettings,
    private readonly listener: BreakerListener<RtpStream>,
    private readonly onNewStream: () => void,
  ) {}

  get size(): number {
    return this.byKey.size;
  }

  get holds(): Hold<RtpStream>[] {
    return [...this.byKey.values()].flatMap(({ breaker }) => [...breaker.holds]);
  }

  values(): IterableIterator<Path> {
    return this.byKey.values();
  }

  /** For a packet that has outlived its stream in a queue, and so has no state of its own. */
  holdsBack(stream: RtpStream): boolean {
    return this.settings.response !== 'observe' && (this.byKey.get(stream.path)?.breaker.holds.size ?? 0) > 0;
  }

  received(datagram: RtcpDatagram): void {
    const rtcp = digestRtcp(datagram.packets);
    for (const { breaker } of this.pathsOf(rtcp, datagram)) breaker.received(rtcp, datagram.timeMs);
  }

  /** Per-packet feedback only serves trials. The rules go by reports (section 5). */
  readFeedback({ stream, results, rttMs }: FeedbackReport): void {
    const flow = this.streams.peek(stream)?.flow;
    const trial = flow?.trial;
    if (trial)
      for (const result of results) trial.readFate(result, rttMs ?? flow.meter.roundTrip.latestMs ?? 0);
  }

  sentRtcp({ packets, from, timeMs }: RtcpDatagram): void {
    for (const packet of packets) {
      if (packet.type !== 'sr') continue;
      const lsr = compactNtp(packet.ntp);
      const guarded = this.streams.sentBy(from, packet.ssrc);
      if (guarded) guarded.flow.meter.roundTrip.senderReportSent(lsr, timeMs);
      else this.keepEarlyReport(packet.ssrc, lsr, timeMs);
    }
  }

  /** Ends the holds that are due, and forgets the paths that were kept only for them. */
  advance(nowMs: number): void {
    for (const path of this.byKey.values()) {
      if (path.breaker.holds.size === 0) continue;
      path.breaker.advance(nowMs);
      if (path.breaker.holds.size === 0 && this.empty.has(path)) this.forget(path);
    }
  }

  private pathsOf(rtcp: RtcpDigest, datagram: RtcpDatagram): Iterable<Path> {
    if (this.own.size === 1 && this.byKey.size === 1) return this.own;
    const named = new Set<Path>();
    const name = (ssrc: number): void => {
      const guarded = this.streams.sentTo(datagram.from, ssrc);
      if (guarded) named.add(guarded.path);
    };
    for (const { ssrc } of rtcp.blocks) name(ssrc);
    for (const ssrc of rtcp.feedbackSsrcs) name(ssrc);
    for (const path of named) this.learnRoute(path, datagram);
    const routed = named.size === 0 && this.byRoute.size > 0 && this.byRoute.get(routeOf(datagram));
    return named.size > 0 ? named : routed ? [routed] : this.own;
  }

  private admit(stream: RtpStream): Guarded {
    const path = this.byKey.get(stream.path) ?? this.open(stream);
    this.empty.delete(path);
    this.onNewStream();
    const flow = path.breaker.add(stream);
    const early = this.earlyReports.get(stream.ssrc);
    if (early) flow.meter.roundTrip.senderReportSent(early.lsr, early.timeMs);
    return { path, flow };
  }

  /** ffmpeg, for one, sends an SR before its first packet. */
  private keepEarlyReport(ssrc: number, lsr: number, timeMs: number): void {
    if (this.earlyReports.size >= MAX_EARLY_REPORTS) this.earlyReports.clear();
    this.earlyReports.set(ssrc, { lsr, timeMs });
  }

  private open(stream: RtpStream): Path {
    const breaker = new PathBreaker(this.settings, this.listener);
    const path = {
      key: stream.path,
      breaker,
      routes: usualRoutes(stream),
      heardFrom: undefined,
      heardAt: undefined,
    };
    this.byKey.set(path.key, path);
    if (path.routes.length === 0) this.own.add(path);
    for (const route of path.routes) this.byRoute.set(route, path);
    return path;
  }

  private dismiss({ path, flow }: Guarded): void {
    path.breaker.remove(flow);
    if (path.breaker.flows.size > 0) return;
    if (path.breaker.holds.size === 0) return this.forget(path);
    this.empty.add(path);
    const [oldest] = this.empty;
    if (this.empty.size > MAX_HELD_EMPTY_PATHS) this.forget(oldest);
  }

  private forget(path: Path): void {
    this.byKey.delete(path.key);
    this.own.delete(path);
    this.empty.delete(path);
    for (const route of path.routes) this.forgetRoute(path, route);
  }

  /** GStreamer, for one, sends RTCP from an ephemeral port. */
  private learnRoute(path: Path, datagram: RtcpDatagram): void {
    if (this.own.has(path)) return;
    if (isSameAddress(path.heardFrom, datagram.from) && isSameAddress(path.heardAt, datagram.to)) return;
    path.heardFrom = datagram.from;
    path.heardAt = datagram.to;
    const route = routeOf(datagram);
    if (this.byRoute.has(route)) return;
    for (const learnt of path.routes.splice(2, 1, route)) this.forgetRoute(path, learnt);
    this.byRoute.set(route, path);
  }

  private forgetRoute(path: Path, route: string): void {
    if (this.byRoute.get(route) === path) this.byRoute.delete(route);
  }
}
