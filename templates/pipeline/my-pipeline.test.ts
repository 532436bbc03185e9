import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testPipeline } from 'rtpipe/testing';

test('my-pipeline relays every packet', async () => {
  // Harnesses that share a virtual clock also share an emulated network, so no real port is opened.
  const relay = await testPipeline(new URL('./my-pipeline.json', import.meta.url));
  const ends = await testPipeline(
    {
      launch:
        'test-source media=audio duration=1s ! udp-sink to=127.0.0.1:5004  udp-source name=far bind=127.0.0.1:6004 ! app-sink',
    },
    { clock: relay.clock },
  );
  const arrived = ends.watch('far.out');
  await relay.advance(2000);
  assert.equal(arrived.length, 50);
  await relay.stop();
  await ends.stop();
});
