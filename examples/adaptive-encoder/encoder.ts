import { bitrate, datagram, defineElement, makeDatagram, rateTarget, type Datagram } from 'rtpipe';
import { Subject } from 'rxjs';
import { z } from 'zod';
import { FfmpegVp8, FRAME_RATE } from './ffmpeg-vp8.js';
import { vp8Packetizer } from './vp8-packetizer.js';

/** The encoder gets this share of the target. The rest is for RTP headers and its own overshoot. */
const PAYLOAD_SHARE = 0.95;
/** A change costs a keyframe, so the target is looked at only this often, and small moves are ignored. */
const RETUNE_MS = 500;
const MIN_MOVE = 0.05;

export const vp8Encoder = defineElement({
  name: 'vp8-encoder',
  description: 'A test pattern that ffmpeg encodes at the target bitrate',
  inputs: { target: { format: rateTarget, feedback: true } },
  outputs: { out: datagram },
  options: z.object({ rate: bitrate().prefault('300kbit/s').describe('Until the first target comes') }),
  events: { 'encoder.rate': 'The encoder was set to `bitsPerSecond`' },

  run(inputs, options, context) {
    const out = new Subject<Datagram>();
    const packetize = vp8Packetizer(FRAME_RATE);
    let [wanted, current] = [options.rate, 0];

    function frame(data: Buffer): void {
      for (const packet of packetize(data)) out.next(makeDatagram(packet, context.clock.now()));
    }

    const encoder = new FfmpegVp8({ frame, error: context.fail });

    function retune(): void {
      if (Math.abs(wanted - current) < MIN_MOVE * current) return;
      current = Math.round(wanted);
      encoder.setBitrate(PAYLOAD_SHARE * current);
      context.emit('encoder.rate', {
        bitsPerSecond: current,
        message: `Encoding at ${Math.round(current / 1000)} kbit/s`,
      });
    }

    context.consume(inputs.target, (target) => (wanted = target.bitsPerSecond));
    context.onStart(() => {
      retune();
      context.clock.every(RETUNE_MS, retune);
    });
    context.onClose(() => encoder.close());
    return { out };
  },
});
