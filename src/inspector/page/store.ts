// All that the page knows of the pipeline, and what the user has chosen to look at.
import { messageOf } from '../../core/errors.js';
import type { PipelineEvent } from '../../core/events.js';
import type { Graph } from '../../core/graph.js';
import type { StreamStatus } from '../../media/stream.js';
import type { InspectorClient } from '../client.js';
import { EventHistory } from '../event-history.js';
import type { Sample } from '../protocol.js';
import { SampleWindow, type Rates } from '../rates.js';
import { outdated, sampleLifeMs, type Snapshot, TICK_MS } from '../sample-age.js';
import { breakerTroubleOf } from '../stream-rows.js';
import { diagnose } from '../verdict.js';
import { shapeOf } from './graph/visible.js';
import { Timelines } from './timelines.js';

const NOTICE_MS = 8000;

export interface Choice {
  readonly stream?: string;
  readonly element?: string;
  /** The outputs, as `element.pad`, that the packet view shows. */
  readonly pads?: readonly string[];
  /** The outputs whose video is on show, side by side. */
  readonly pictures?: readonly string[];
}

/** Why the page is not connected. */
export type Absence = 'lost' | 'needs-token' | 'full';

export class Store {
  connection: 'connecting' | 'live' | Absence = 'connecting';
  client: InspectorClient | undefined;
  run = '';
  graph: Graph | undefined;
  now: Snapshot | undefined;
  /** Whether `now` is the last that was heard, and no longer the present. */
  isOld = false;
  timelines = new Timelines();
  events = new EventHistory();
  choice: Choice = {};
  notice: { readonly text: string; readonly isError: boolean } | undefined;
  /** The stream on show until the user chooses one. It changes only for one in more trouble. */
  private followed: StreamStatus | undefined;
  private heardMs = 0;
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly changed: () => void) {
    changed();
    setInterval(() => this.age(), TICK_MS);
  }

  get stream(): StreamStatus | undefined {
    const named = (id?: string): StreamStatus | undefined =>
      this.now?.sample.streams.find(({ stream }) => stream === id);
    return named(this.choice.stream) ?? named(this.followed?.stream);
  }

  connected(client: InspectorClient, run: string): void {
    if (run !== this.run)
      Object.assign(this, { run, timelines: new Timelines(), choice: {}, now: undefined });
    Object.assign(this, { client, connection: 'live', events: new EventHistory() });
    client.graph.subscribe((graph) => this.redraw(graph));
    client.events.subscribe((event: PipelineEvent) => (this.events.add(event), this.changed()));
    const meter = new SampleWindow();
    const follow = (): unknown =>
      client.samples.subscribe((sample) => this.take(sample, meter.add(sample, this.graph)));
    client
      .history()
      .then((frames) => frames.forEach((frame) => this.timelines.add(frame)))
      .then(follow, follow);
  }

  disconnected(connection: Absence): void {
    Object.assign(this, { connection, client: undefined });
    this.age();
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

  private redraw(graph: Graph): void {
    // Rates go by a link's place in the graph, so they wait for a sample of the new one.
    if (this.now && shapeOf(graph) !== (this.graph && shapeOf(this.graph)))
      this.now = { ...this.now, rates: { ...this.now.rates, links: [] } };
    this.graph = graph;
    this.changed();
  }

  private age(): void {
    const ageMs = performance.now() - this.heardMs;
    if (!this.now || (this.client && ageMs <= sampleLifeMs(this.now.sample))) return;
    this.isOld = true;
    this.now = outdated(this.now, ageMs);
    this.changed();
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
    [this.heardMs, this.isOld] = [performance.now(), false];
    this.now = { sample: shown, rates, findings: diagnose(shown, rates) };
    const wanted = this.followed?.stream ?? this.now.findings[0].stream;
    const current = streams.find(({ stream }) => stream === wanted) ?? streams.find(({ role }) => !role);
    this.followed =
      current && streams.reduce((a, b) => (breakerTroubleOf(b) > breakerTroubleOf(a) ? b : a), current);
    this.changed();
  }
}
