export const LOAD_CHECK_MS = 500;
/** Shares of the time for which the event loop is busy. */
const [IDLE_UTILIZATION, LIGHT_UTILIZATION] = [0.004, 0.1];
/** The least that a datagram counts for. A fast machine is hardly busy with a load that fills its heap just as quickly. */
const DATAGRAM_MS = 0.025;
const WARM_UP_MS = 30_000;
/** A heavy load costs far less once it is compiled, so it counts as over only after this long well below the limit. */
const CALM_MS = 60_000;
/** A shorter busy spell is over at once. */
const SPELL_MS = 2000;

/** Whether the process's load is light or heavy. It is told of every `LOAD_CHECK_MS`. */
export class ProcessLoad {
  private earlierUtilization = 0;
  private warmUpMs = WARM_UP_MS;
  private busyMs = 0;
  private calmMs = CALM_MS;

  get isLight(): boolean {
    return this.busyMs === 0 && !this.isHeavy;
  }

  /** During a short busy spell, the load is neither. */
  get isHeavy(): boolean {
    return this.calmMs < CALM_MS;
  }

  /** The load has only been light, and not for long. */
  get isWarmingUp(): boolean {
    return this.warmUpMs > 0;
  }

  update(loopUtilization: number, datagrams: number): void {
    const utilization = Math.max(loopUtilization, (datagrams * DATAGRAM_MS) / LOAD_CHECK_MS);
    // The first packets always make one busy spell, and that is just when functions are given their budgets.
    const lasting = Math.min(utilization, this.earlierUtilization);
    this.earlierUtilization = utilization;
    if (lasting > IDLE_UTILIZATION) this.warmUpMs -= LOAD_CHECK_MS;
    if (lasting > LIGHT_UTILIZATION) this.warmUpMs = 0;
    this.busyMs = lasting > LIGHT_UTILIZATION ? this.busyMs + LOAD_CHECK_MS : 0;
    if (this.busyMs >= SPELL_MS) this.calmMs = 0;
    else if (lasting < LIGHT_UTILIZATION / 3) this.calmMs += LOAD_CHECK_MS;
  }
}
