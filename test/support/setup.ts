import fc from 'fast-check';

fc.configureGlobal({ seed: 8888, numRuns: 100 });
