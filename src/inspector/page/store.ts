// All that the page knows of the pipeline, and what the user has chosen to look at.
import { messageOf } from '../../core/errors.js';
import type { PipelineEvent } from '../../core/events.js';
import type { Graph } from '../../core/graph.js';
import type { StreamStatus } from '../../media/stream.js';
import type { InspectorClient } from '../client.js';
import { EventHistory } from '../event-history.js';
import type { Sample } from '../protocol.js';
import { RateMeter, type Rates } from '../rates.js';
import { breakerTroubleOf } from '../stream-rows.js';
import { diagnose, type Finding } from '../verdict.js';
import { Timelines } from './timelines.js';

const NOTICE_MS = 8000;

export interface Choice {
  readonly stream?: string;
  readonly element?: string;
  /** The output, as `element.pad`, that the packet view shows. */
  readonly pad?: string;
}

export interface Snapshot {
  readonly sample: Sample;
  readonly rates: Rates;
  readonly findings: readonly Finding[];
}

export class Store {
  connection: 'connecting' | 'live' | 'lost' | 'needs-token' = 'connecting';
  client: InspectorClient | undefined;
  run = '';
  graph: Graph | undefined;
  now: Snapshot | undefined;
  timelines = new Timelines();
  events = new EventHistory();
  choice: Choice = {};
  notice: { readonly text: string; readonly isError: boolean } | undefined;
  /** The stream on show until the user chooses one. It changes only for one in more trouble. */
  private followed: StreamStatus | undefined;
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly changed: () => void) {
    changed();
  }

  get stream(): StreamStatus | undefined {
    return this.now?.sample.streams.find(({ stream }) => stream === this.choice.stream) ?? this.followed;
  }

  connected(client: InspectorClient, run: string): void {
    if (run !== this.run)
      Object.assign(this, { run, timelines: new Timelines(), choice: {}, now: undefined });
    Object.assign(this, { client, connection: 'live', events: new EventHistory() });
    client.graph.subscribe((graph) => ((this.graph = graph), this.changed()));
    client.events.subscribe((event: PipelineEvent) => (this.events.add(event), this.changed()));
    const meter = new RateMeter();
    const follow = (): unknown => client.samples.subscribe((sample) => this.take(sample, meter.add(sample)));
    client
      .history()
      .then((frames) => frames.forEach((frame) => this.timelines.add(frame)))
      .then(follow, follow);
  }

  disconnected(connection: 'lost' | 'needs-token'): void {
    Object.assign(this, { connection, client: undefined });
    this.changed();
  }

  choose(choice: Choice): void {
    this.choice = { ...this.choice, ...choice };
    this.changed();
  }

  /** Gives a command, and shows for a while what came of it. */
  command(give: (client: InspectorClient) => Promise<string>): void {
    if (!this.client) return;
    give(this.client).then(
      (text) => this.tell({ text, isError: false }),
      (error: unknown) => this.tell({ text: messageOf(error), isError: true }),
    );
  }

  private tell(notice: Store['notice']): void {
    this.notice = notice;
    clearTimeout(this.noticeTimer);
    if (notice) this.noticeTimer = setTimeout(() => this.tell(undefined), NOTICE_MS);
    this.changed();
  }

  private take(sample: Sample, rates: Rates): void {
    // A pipeline that has stopped has let go of its streams, but they are what the user wants to see.
    const streams = sample.status !== 'running' && this.now ? this.now.sample.streams : sample.streams;
    const shown = { ...sample, streams, streamCount: Math.max(sample.streamCount, streams.length) };
    this.timelines.add(sample);
    this.now = { sample: shown, rates, findings: diagnose(shown, rates) };
    const wanted = this.followed?.stream ?? this.now.findings[0].stream;
    const current = streams.find(({ stream }) => stream === wanted) ?? streams.at(0);
    this.followed =
      current && streams.reduce((a, b) => (breakerTroubleOf(b) > breakerTroubleOf(a) ? b : a), current);
    this.changed();
  }
}
