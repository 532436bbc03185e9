import type { VNode } from 'preact';
import type { StreamStatus } from '../../media/stream.js';

const WARNING_LEVEL = 0.5;

/** RFC 8083 section 4. */
const RULES = [
  ['rtcp-timeout', 'RTCP timeout', 'No report comes back from the far end'],
  ['media-timeout', 'Media timeout', 'Reports show that no packet arrives'],
  ['congestion', 'Congestion', 'It sends over ten times what TCP would'],
  ['usability', 'Usability', 'Loss or delay leave the media unusable'],
] as const;

function Gauge({
  title,
  meaning,
  level,
}: {
  title: string;
  meaning: string;
  level: number | undefined;
}): VNode {
  const share = Math.max(0, Math.min(1, Number(level) || 0));
  const percent = Math.floor(share * 100);
  const kind = share >= 1 ? 'error' : share >= WARNING_LEVEL ? 'warning' : 'good';
  return (
    <div class={`gauge ${kind}`} title={meaning}>
      <span>{title}</span>
      <b>{level === undefined ? 'off' : `${percent}%`}</b>
      <div role="meter" aria-label={title} aria-valuenow={percent} aria-valuemin={0} aria-valuemax={100}>
        <i style={{ width: `${percent}%` }} />
      </div>
    </div>
  );
}

/** How near each breaker rule is to tripping. */
export function Gauges({ row: { breakerLevels } }: { row: StreamStatus }): VNode | null {
  if (!breakerLevels) return null;
  return (
    <>
      <h3>
        Circuit breaker <span class="note">a rule trips at 100%</span>
      </h3>
      <div class="gauges">
        {RULES.map(([rule, title, meaning]) => (
          <Gauge title={title} meaning={meaning} level={breakerLevels[rule]} />
        ))}
      </div>
    </>
  );
}
