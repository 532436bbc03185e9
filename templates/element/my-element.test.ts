import assert from 'node:assert/strict';
import { test } from 'node:test';
import { testElement, testPacket } from 'rtpipe/testing';
import element from './my-element.js';

test('my-element drops one payload type and passes the rest', async () => {
  const harness = await testElement(element, { payloadType: 111 });
  const video = testPacket({ payloadType: 96 });
  harness.push('in', video, testPacket({ payloadType: 111 }));
  assert.deepEqual(harness.pull('out'), [video]);
  assert.deepEqual(harness.drops(), { unwanted: 1 });
  await harness.stop();
});
