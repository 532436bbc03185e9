// The command line tunes V8's garbage collector and compiler, and malloc. The library leaves the application's alone.
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { loadAddon } from '../net/native/binding.js';
import { traffic } from '../net/traffic.js';
import { BusyMeter } from './busy-meter.js';
import { favourMainThread } from './main-thread.js';
import { LOAD_CHECK_MS, ProcessLoad } from './process-load.js';

const LARGE_HEAP_BYTES = 40e6;
/** Under a light load and a heavy one. Less would move packets that are kept for repair into the old generation. */
const [LIGHT_YOUNG_BYTES, HEAVY_YOUNG_BYTES] = [0.75e6, 3e6];
/** With thousands of streams, feedback takes longer, and packets are kept until it comes. */
const CROWDED_YOUNG_BYTES = 6e6;
/** Freed memory that malloc keeps for each thread. Four of those only compile, in bursts of megabytes. */
const [LIGHT_SPARE_BYTES, HEAVY_SPARE_BYTES] = [2 ** 17, 2 ** 23];
/** The bytecode that a function runs before V8 considers compiling it. */
const [EAGER_BUDGET, USUAL_BUDGET] = [8000, 67_584];
/** Under a heavy load, the young generation can double many times between two checks. */
const GROWTH_CHECK_MS = 20;
/** Later versions complain of some flags. */
const HAS_OLD_FLAGS = process.versions.v8.startsWith('11.');

/**
 * Under a light load, what runs once a frame would wait minutes to be compiled, and cost far more till then.
 * What is still not compiled after a while, or under a heavy load, is too rare to be worth it.
 */
function compilerFlags(isEager: boolean): string {
  // Later versions have a quicker compiler for such code.
  if (!HAS_OLD_FLAGS) return '';
  return ` --interrupt-budget=${isEager ? EAGER_BUDGET : USUAL_BUDGET}`;
}

function oldGenerationFlags(isLarge: boolean, isLight: boolean): string {
  // V8 would let the heap grow to four times what is live, which a flood of short-lived streams would fill.
  // But a busy heap with less room than its young generation is collected without a break, so a small one gets more.
  const growing = `--heap-growing-percent=${isLarge || isLight ? 50 : 200}`;
  // This compacts the heap some seconds after the start, and drops the bytecode that only the start has run.
  const forSize = isLight && !isLarge;
  const bytecode = HAS_OLD_FLAGS ? ` --bytecode-old-age=${forSize ? 1 : 5}` : '';
  return `${growing} --${forSize ? '' : 'no-'}optimize-for-size${bytecode}`;
}

/** V8 tries to shrink a heap 100 s after it has grown, and again later. To compact a large one is a long pause. */
function pauseFlags(isCrowded: boolean): string {
  const once = HAS_OLD_FLAGS ? ` --${isCrowded ? '' : 'no-'}memory-reducer-single-gc` : '';
  return ` --${isCrowded ? 'no-' : ''}compact${once}`;
}

/** Queued packets and the state of streams survive a collection, whose pause then grows with the young generation. */
function youngGrowthFactor(youngBytes: number, isLarge: boolean, isLight: boolean): number {
  const heavyBytes = isLarge ? CROWDED_YOUNG_BYTES : HEAVY_YOUNG_BYTES;
  const steps = Math.ceil(Math.log2((isLight ? LIGHT_YOUNG_BYTES : heavyBytes) / youngBytes));
  return 2 ** Math.max(0, Math.min(2, steps));
}

function limitSpareMemory(isLight: boolean): void {
  try {
    loadAddon().limitSpareMemory(isLight ? LIGHT_SPARE_BYTES : HEAVY_SPARE_BYTES);
  } catch {
    // Without the addon, malloc keeps its own ways.
  }
}

/**
 * Call once start-up is over: after a change of flags, Node compiles its own modules afresh.
 *
 * @param isLive Short pauses matter more than throughput.
 */
export function tuneV8(isLive: boolean): void {
  const load = new ProcessLoad();
  const busy = new BusyMeter();
  let datagramsBefore = traffic.datagrams;
  let [inForce, isLight] = ['', isLive];
  let helpersGiveWay = false;
  let youngWatch: NodeJS.Timeout | undefined;
  let survivor: unknown[] | undefined;

  function setFlags(): void {
    const spaces = getHeapSpaceStatistics();
    const [old, young] = ['old_space', 'new_space'].map((name) =>
      spaces.find((each) => each.space_name === name),
    );
    if (!old || !young) return;
    const isLarge = old.space_used_size > LARGE_HEAP_BYTES;
    if (isLive && isLarge && !helpersGiveWay) {
      helpersGiveWay = true;
      favourMainThread();
    }
    const youngBytes = young.space_used_size + young.space_available_size;
    const growth = isLive ? youngGrowthFactor(youngBytes, isLarge, isLight) : 2;
    const flags =
      `${oldGenerationFlags(isLarge, isLight)} --semi-space-growth-factor=${growth}` +
      (isLive ? compilerFlags(load.isWarmingUp) + pauseFlags(isLarge && !isLight) : '');
    if (flags !== inForce) setFlagsFromString((inForce = flags));
    clearTimeout(youngWatch);
    if (!isLive || isLight || growth === 1) return;
    youngWatch = setTimeout(setFlags, GROWTH_CHECK_MS).unref();
    // It grows only once more than it holds has survived, which takes a plain relay many seconds. A slot is 8 bytes.
    if (load.isSustained) survivor ??= new Array(Math.ceil(youngBytes / 6));
  }

  function followLoad(): void {
    load.update(busy.take(), traffic.datagrams - datagramsBefore);
    datagramsBefore = traffic.datagrams;
    const wasLight = isLight;
    isLight = isLive && load.isLight;
    if (isLight !== wasLight) limitSpareMemory(isLight);
    survivor = undefined;
    setFlags();
  }

  if (isLive) {
    limitSpareMemory(isLight);
    // Packets die young, so a collection has little to do, and waking helper threads costs more than they save.
    setFlagsFromString('--no-parallel-scavenge --no-concurrent-array-buffer-sweeping');
  }
  followLoad();
  setInterval(followLoad, LOAD_CHECK_MS).unref();
}
