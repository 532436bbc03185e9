import { aroundEach } from 'vitest';
import { runningTest } from './cleanup.js';

aroundEach((runTest, context) => runningTest.run(context, runTest));

// These tests stay on this machine, and every Node that they start would spend 70 ms reading the certificates.
delete process.env.NODE_EXTRA_CA_CERTS;
