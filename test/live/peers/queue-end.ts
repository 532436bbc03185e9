// One end of a call, for queue.test.ts to run in a network namespace: a description, as JSON, with its
// events and a row for each stream as lines of JSON. It ends with its standard input.
import { createPipeline } from '../../../src/index.js';

const pipeline = await createPipeline(JSON.parse(process.argv[2]));
const print = (line) => console.log(JSON.stringify(line));
pipeline.events.subscribe(print);
await pipeline.start();
setInterval(() => pipeline.streams().forEach((row) => print({ type: 'status', ...row })), 200);
process.stdin.resume().on('end', () => process.exit());
