// VP8 from ffmpeg at a bitrate that can change. ffmpeg's command line cannot retune a running encoder,
// so a new one takes over at the next frame. With an encoder library, call its bitrate setter instead.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';

export const FRAME_RATE = 30;
const [WIDTH, HEIGHT] = [320, 180];
const PICTURE_BYTES = WIDTH * HEIGHT * 1.5;
const RAW_VIDEO = `-f rawvideo -pix_fmt yuv420p -s ${WIDTH}x${HEIGHT} -r ${FRAME_RATE}`;
const [IVF_FILE_HEADER_BYTES, IVF_FRAME_HEADER_BYTES] = [32, 12];

export interface Listener {
  frame(data: Buffer): void;
  error(error: Error): void;
}

/** Cuts a byte stream into records. `sizeOf` gives the size of the next, or Infinity if it cannot tell yet. */
function onRecords(
  stream: Readable,
  sizeOf: (pending: Buffer) => number,
  each: (record: Buffer) => void,
): void {
  let pending = Buffer.alloc(0);
  stream.on('data', (chunk: Buffer) => {
    pending = Buffer.concat([pending, chunk]);
    for (let size = sizeOf(pending); size <= pending.length; size = sizeOf(pending)) {
      each(pending.subarray(0, size));
      pending = pending.subarray(size);
    }
  });
}

function onIvfFrames(stream: Readable, each: (frame: Buffer) => void): void {
  let headerBytes = IVF_FILE_HEADER_BYTES + IVF_FRAME_HEADER_BYTES;
  const sizeOf = (pending: Buffer): number =>
    pending.length < headerBytes
      ? Infinity
      : headerBytes + pending.readUInt32LE(headerBytes - IVF_FRAME_HEADER_BYTES);
  onRecords(stream, sizeOf, (record) => {
    each(record.subarray(headerBytes));
    headerBytes = IVF_FRAME_HEADER_BYTES;
  });
}

/** A test pattern, encoded live. */
export class FfmpegVp8 {
  private readonly children = new Set<ChildProcessWithoutNullStreams>();
  private encoder: ChildProcessWithoutNullStreams | undefined;
  /** Settles when the encoders so far have given their last frame. */
  private finished: Promise<unknown> = Promise.resolve();

  constructor(private readonly listener: Listener) {
    const pattern = `testsrc2=size=${WIDTH}x${HEIGHT}:rate=${FRAME_RATE},noise=alls=8:allf=t`;
    const camera = this.ffmpeg(`-re -f lavfi -i ${pattern} ${RAW_VIDEO} -`);
    onRecords(
      camera.stdout,
      () => PICTURE_BYTES,
      (picture) => {
        // An encoder that is a second behind skips pictures.
        const input = this.encoder?.stdin;
        if (input && input.writableLength < FRAME_RATE * PICTURE_BYTES) input.write(picture);
      },
    );
  }

  /** Each call costs a keyframe. */
  setBitrate(bitsPerSecond: number): void {
    const rate = Math.round(bitsPerSecond);
    const control = `-b:v ${rate} -minrate ${rate} -maxrate ${rate} -bufsize ${Math.round(rate / 4)} -max-intra-rate 300`;
    const speed = '-deadline realtime -cpu-used 8 -lag-in-frames 0 -threads 1';
    const encoder = this.ffmpeg(
      `-probesize 32 ${RAW_VIDEO} -i - -c:v libvpx ${control} ${speed} -g 150 -flush_packets 1 -f ivf -`,
    );
    this.encoder?.stdin.end();
    this.encoder = encoder;
    const earlier = this.finished;
    onIvfFrames(encoder.stdout, (frame) => void earlier.then(() => this.listener.frame(frame)));
    this.finished = Promise.allSettled([earlier, once(encoder, 'close')]).then(() => undefined);
  }

  close(): void {
    this.encoder = undefined;
    for (const child of this.children) child.kill('SIGKILL');
  }

  private ffmpeg(args: string): ChildProcessWithoutNullStreams {
    // Detached, so that Ctrl-C stops the pipeline and does not fail it by ending ffmpeg first.
    const child = spawn('ffmpeg', ['-v', 'error', ...args.split(' ')], { detached: true });
    let complaint = '';
    child.stderr.on('data', (text) => (complaint = String(text).trim()));
    // A broken pipe means that it has ended, which `close` reports.
    child.stdin.on('error', () => undefined);
    child.on('error', (error) => this.listener.error(new Error(`Cannot run ffmpeg: ${error.message}`)));
    child.on('close', (status, signal) => {
      this.children.delete(child);
      if (status !== 0 && !child.killed)
        this.listener.error(new Error(`ffmpeg ended (${status ?? signal}): ${complaint}`));
    });
    this.children.add(child);
    return child;
  }
}
