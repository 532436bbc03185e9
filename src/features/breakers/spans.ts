import { Rows } from '../../media/rows.js';

/** Shorter intervals are stored together, which bounds the history whatever the rate of reports. */
const SHORTEST_SPAN_MS = 50;
const [REPORTS, DURATION_MS, LOSS_MS, SENT_PACKETS, SENT_BYTES] = [0, 1, 2, 3, 4];

/** One or more reporting intervals in a row. */
export interface Span {
  reports: number;
  durationMs: number;
  /** The fraction lost, times the duration. */
  lossMs: number;
  sentPackets: number;
  sentBytes: number;
}

export function emptySpan(): Span {
  return { reports: 0, durationMs: 0, lossMs: 0, sentPackets: 0, sentBytes: 0 };
}

export function addTo(total: Span, span: Span): Span {
  total.reports += span.reports;
  total.durationMs += span.durationMs;
  total.lossMs += span.lossMs;
  total.sentPackets += span.sentPackets;
  total.sentBytes += span.sentBytes;
  return total;
}

export function packetsPerSecond({ sentPackets, durationMs }: Span): number {
  return durationMs > 0 ? (1000 * sentPackets) / durationMs : 0;
}

/** The recent reporting intervals of one stream. */
export class SpanHistory {
  private readonly rows = new Rows(5);

  get newest(): Span {
    return this.addRowTo(emptySpan(), this.rows.length - 1);
  }

  add(span: Span): void {
    const { rows } = this;
    const isJoined = rows.length > 0 && rows.get(rows.length - 1, DURATION_MS) < SHORTEST_SPAN_MS;
    const total = isJoined ? addTo(this.newest, span) : span;
    const row = isJoined ? rows.length - 1 : rows.push(0);
    rows.set(row, REPORTS, total.reports);
    rows.set(row, DURATION_MS, total.durationMs);
    rows.set(row, LOSS_MS, total.lossMs);
    rows.set(row, SENT_PACKETS, total.sentPackets);
    rows.set(row, SENT_BYTES, total.sentBytes);
  }

  /** Up to `count` stretches of at least `size`, going back from now. The last may fall short. */
  cut(size: Pick<Span, 'reports' | 'durationMs'>, count: number): Span[] {
    const parts: Span[] = [];
    let part: Span | undefined;
    for (let row = this.rows.length - 1; row >= 0; row--) {
      if (!part || (part.reports >= size.reports && part.durationMs >= size.durationMs)) {
        if (parts.length === count) break;
        parts.push((part = emptySpan()));
      }
      this.addRowTo(part, row);
    }
    return parts;
  }

  /** Forgets what lies before the last so many reports. */
  keep(reports: number): void {
    this.rows.forget(Math.max(0, this.rows.length - reports - 1));
  }

  clear(): void {
    this.rows.clear();
  }

  private addRowTo(total: Span, row: number): Span {
    const { rows } = this;
    total.reports += rows.get(row, REPORTS);
    total.durationMs += rows.get(row, DURATION_MS);
    total.lossMs += rows.get(row, LOSS_MS);
    total.sentPackets += rows.get(row, SENT_PACKETS);
    total.sentBytes += rows.get(row, SENT_BYTES);
    return total;
  }
}
