// The state that all users of one key must share, and how long it is kept once they have gone.
import type { ElementContext } from '../../../core/context.js';
import { RecentMap } from '../../../media/streams/recent-map.js';
import { makeTransform } from '../make-transform.js';
import type { MasterKey } from '../master-key.js';
import { SrtpReceiver } from '../receiver.js';
import { MAX_SSRCS_PER_KEY, SrtpSender } from '../sender.js';
import type { Transform } from '../transform.js';

/** Far ends come and go, so not every leg's replay lists can be kept, nor every key's. docs/limits.md states it. */
const MAX_CLOSED_RECEIVERS = 256;
const MAX_UNUSED_KEYS = 256;

/** One for each key in a pipeline. It outlives an element that restarts, which so reuses no index. */
export class KeyUsers {
  elements = 0;
  readonly sender: SrtpSender;
  private readonly receivers = new Map<string, { receiver: SrtpReceiver; users: number }>();
  /** The ids of closed elements whose receivers are kept for their return, the oldest first. */
  private readonly closed = new Set<string>();
  /** The SSRCs that forgotten receivers had heard. */
  private readonly heardEarlier = new RecentMap<number, true>(MAX_SSRCS_PER_KEY);
  private opener: Transform | undefined = undefined;

  constructor(readonly master: MasterKey) {
    this.sender = new SrtpSender(
      master,
      (ssrc) =>
        this.heardEarlier.get(ssrc) ??
        [...this.receivers.values()].some(({ receiver }) => receiver.hasHeard(ssrc)),
    );
  }

  receiver({ id, onClose }: Pick<ElementContext, 'id' | 'onClose'>): SrtpReceiver {
    const entry = this.receivers.get(id) ?? {
      receiver: new SrtpReceiver((this.opener ??= makeTransform(this.master))),
      users: 0,
    };
    this.receivers.set(id, entry);
    this.closed.delete(id);
    entry.users++;
    onClose(() => {
      if (--entry.users === 0 && this.closed.add(id).size > MAX_CLOSED_RECEIVERS) this.forgetOldest();
    });
    return entry.receiver;
  }

  private forgetOldest(): void {
    const [id] = this.closed;
    for (const ssrc of this.receivers.get(id)?.receiver.heardSsrcs ?? []) this.heardEarlier.set(ssrc, true);
    this.closed.delete(id);
    this.receivers.delete(id);
  }
}

/** The keys of one pipeline, by their fingerprints. */
export class KeyRing {
  private readonly keys = new Map<string, KeyUsers>();
  /** Those that no element uses and that may be forgotten, the oldest first. */
  private readonly unused = new Set<string>();

  use(fingerprint: string, master: MasterKey, { onClose }: Pick<ElementContext, 'onClose'>): KeyUsers {
    const users = this.keys.get(fingerprint) ?? new KeyUsers(master);
    this.keys.set(fingerprint, users);
    this.unused.delete(fingerprint);
    users.elements++;
    onClose(() => {
      // What was sent under an SSRC that may come again must never be forgotten.
      if (--users.elements > 0 || users.sender.ssrcCount > 0) return;
      const [oldest] = this.unused.add(fingerprint);
      if (this.unused.size > MAX_UNUSED_KEYS && this.unused.delete(oldest)) this.keys.delete(oldest);
    });
    return users;
  }
}
