function read(): { loopMs: number; cpuMs: number; timeMs: number } {
  const { user, system } = process.cpuUsage();
  const { active, idle } = performance.eventLoopUtilization();
  return { loopMs: active, cpuMs: (user + system) / 1000, timeMs: active + idle };
}

/**
 * The share of the time for which the main thread works. The event loop's own figure includes waiting for a
 * core on a busy machine, and the process's includes V8's compiler, so the lower is the nearer.
 */
export class BusyMeter {
  private before = read();

  /** Since the last call. */
  take(): number {
    const [before, now] = [this.before, (this.before = read())];
    const busyMs = Math.min(now.loopMs - before.loopMs, now.cpuMs - before.cpuMs);
    return busyMs / (now.timeMs - before.timeMs) || 0;
  }
}
