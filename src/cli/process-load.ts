export const LOAD_CHECK_MS = 500;
/** Shares of the time for which the event loop is busy. */
const [IDLE_UTILIZATION, LIGHT_UTILIZATION] = [0.004, 0.1];
/** So many between two checks are a heavy load. A fast machine is hardly busy with it, but its heap fills just as quickly. */
const HEAVY_DATAGRAMS = 2000;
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
    return this.busyMs === 0 && this.calmMs >= CALM_MS;
  }

  /** The load is heavy now, and is more than a short spell of work. */
  get isSustained(): boolean {
    return this.calmMs === 0 && this.busyMs > 0;
  }

  /** The load has only been light, and not for long. */
  get isWarmingUp(): boolean {
    return this.warmUpMs > 0;
  }

  update(utilization: number, datagrams: number): void {
    // The first packets always make one busy spell, and that is just when functions are given their budgets.
    const lasting = Math.min(utilization, this.earlierUtilization);
    this.earlierUtilization = utilization;
    if (lasting > IDLE_UTILIZATION) this.warmUpMs -= LOAD_CHECK_MS;
    const isFast = datagrams > HEAVY_DATAGRAMS;
    const isBusy = isFast || lasting > LIGHT_UTILIZATION;
    if (isBusy) this.warmUpMs = 0;
    this.busyMs = isBusy ? this.busyMs + LOAD_CHECK_MS : 0;
    if (isFast || this.busyMs >= SPELL_MS) this.calmMs = 0;
    else if (lasting < LIGHT_UTILIZATION / 3) this.calmMs += LOAD_CHECK_MS;
  }
}
