// GStreamer's rtpbin at the far end of `sender`, and in front of `receiver`.
import { describe, expect, it, onTestFinished } from 'vitest';
import { createPipeline } from '../../../src/index.js';
import { extendSequence, isRtcp, parseRtp } from '../../../src/wire/index.js';
import { lacks, OUTSIDE_PROGRAM } from '../../support/needs.js';
import { freePorts, local, runPipeline, start, udpPeer, until, untilBound } from '../../support/processes.js';
import { showFigures } from './support.js';

const DELAY_MS = 200;
const FIRST_SEQUENCE = 65_000;
const launch = (line, env?) => start('gst-launch-1.0', `-q ${line}`.trim().split(/\s+/), { env });

/** 100 packets a second through `sender` and an emulated path to rtpbin, whose RTCP comes from any port. */
async function callRtpbin(loss) {
  const first = await freePorts(8);
  const [near, bind, path, far] = [first, first + 2, first + 4, first + 6];
  launch(`rtpbin name=r
    udpsrc address=127.0.0.1 port=${far} caps=application/x-rtp,media=audio,clock-rate=48000,payload=111
    ! r.recv_rtp_sink_0 r. ! application/x-rtp ! fakesink
    udpsrc address=127.0.0.1 port=${far + 1} ! r.recv_rtcp_sink_0
    r.send_rtcp_src_0 ! udpsink host=127.0.0.1 port=${bind + 1} sync=false async=false`);
  await Promise.all([untilBound(far), untilBound(far + 1)]);
  const description = {
    elements: {
      source: { type: 'test-source', media: 'audio', frameRate: 100, sequence: FIRST_SEQUENCE },
      encoder: { type: 'udp-sink', to: local(near) },
      sender: { type: 'sender', listen: local(near), bind: local(bind), to: local(path) },
      entry: { type: 'udp-source', bind: local(path), mux: false },
      path: { type: 'link', delay: `${DELAY_MS}ms`, loss },
      exit: { type: 'udp-sink', to: local(far), mux: false },
    },
    links: ['source ! encoder', 'entry ! path ! exit'],
  };
  const pipeline = await createPipeline(description, { seed: 1 });
  const call = { status: () => pipeline.streams()[0], arrived: [], blocks: [], trips: [] };
  pipeline.events.subscribe((event) => event.type === 'breaker.tripped' && call.trips.push(event));
  pipeline.tap('path.out').items.subscribe(({ data }: any) => {
    if (!isRtcp(data)) call.arrived.push(extendSequence(parseRtp(data).sequence, FIRST_SEQUENCE));
  });
  pipeline.tap('sender/rtp/rtcp.out').items.subscribe(({ packets }: any) => {
    call.blocks.push(...packets.flatMap((packet) => packet.reports ?? []));
  });
  onTestFinished(() => pipeline.stop());
  await pipeline.start();
  return call;
}

/** The report blocks that rtpbin has logged. */
function loggedBlocks(log) {
  const lines = log.matchAll(
    /got RB packet: SSRC \w+, FL +(\w+), PL +(-?\d+), HS (\d+), jitter (\d+), LSR (\S+),/g,
  );
  const trips = [...log.matchAll(/round trip (\w{4}):(\w{4})/g)];
  return [...lines].slice(0, trips.length).map(([, , lost, highest, jitter, lastSr], i) => ({
    lost: Number(lost),
    highest: Number(highest),
    jitterMs: jitter / 8,
    rttMs: lastSr === '0000:0000' ? undefined : parseInt(trips[i][1] + trips[i][2], 16) / 65.536,
  }));
}

describe.skipIf(lacks('gst-launch-1.0'))('GStreamer', OUTSIDE_PROGRAM, () => {
  it('gives the round trip of a clean path, and trips nothing in a call that outlasts the RTCP timeout', async () => {
    const call = await callRtpbin('0%');
    let rttMs = Infinity;
    // A busy machine lengthens some round trips, and shortens none.
    await until(
      () => {
        rttMs = Math.min(rttMs, call.status()?.rttMs ?? Infinity);
        return call.trips.length > 0 || (call.arrived.length > 1700 && rttMs < DELAY_MS + 50);
      },
      () => `a round trip near ${DELAY_MS} ms; the least was ${rttMs}`,
      90_000,
    );
    showFigures({ rttMs });

    expect(call.trips).toEqual([]);
    expect(rttMs).toBeGreaterThan(DELAY_MS - 2);
    expect(call.status().lossFraction).toBe(0);
  });

  it('gives the loss of a lossy path', async () => {
    const { status, arrived, blocks } = await callRtpbin('5%');
    /** The latest interval. One that a stall of this process has spoilt is not measured, so the next is awaited. */
    function latest() {
      const [from, to] = blocks
        .slice(-2)
        .map((block) => extendSequence(block.highestSequence, FIRST_SEQUENCE));
      const count = arrived.filter((sequence) => sequence > from && sequence <= to).length;
      return { trueLoss: 1 - count / (to - from), lossFraction: status()?.lossFraction };
    }
    const agrees = ({ trueLoss, lossFraction }) =>
      trueLoss > 0.02 && Math.abs(lossFraction - trueLoss) < 1 / 256;
    await until(() => agrees(latest()) || blocks.length > 6, 'reports', 90_000);
    showFigures(latest());

    expect(latest()).toSatisfy(agrees);
  });

  it('as a sender reads the true loss and a round trip from the RRs of `receiver`', async () => {
    const first = await freePorts(6);
    const [far, feedback, player] = [first, first + 2, first + 4];
    const { received } = await udpPeer(player);
    await runPipeline('receiver', { listen: local(far), to: local(player), feedbackTo: local(feedback) });
    const gstreamer = launch(
      `rtpbin name=r audiotestsrc is-live=true samplesperbuffer=160 ! mulawenc ! rtppcmupay seqnum-offset=1000
      ! r.send_rtp_sink_0 r.send_rtp_src_0 ! identity drop-probability=0.2 ! udpsink host=127.0.0.1 port=${far}
      r.send_rtcp_src_0 ! udpsink host=127.0.0.1 port=${far + 1} sync=false async=false
      udpsrc address=127.0.0.1 port=${feedback} ! r.recv_rtcp_sink_0`,
      { GST_DEBUG: 'rtpsource:5', GST_DEBUG_NO_COLOR: '1' },
    );
    const block = await until(
      () => loggedBlocks(gstreamer.stderr).find(({ rttMs, lost }) => rttMs < 50 && lost > 0),
      () => `a round trip among ${JSON.stringify(loggedBlocks(gstreamer.stderr))}`,
    );
    const sequences = () => received.map(({ data }) => parseRtp(data).sequence);
    await until(() => sequences().includes(block.highest));
    const upToHighest = sequences().filter((sequence) => sequence <= block.highest);
    showFigures(block);

    expect(block.lost).toBe(block.highest - upToHighest[0] + 1 - upToHighest.length);
  });
});
