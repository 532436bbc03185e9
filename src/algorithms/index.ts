// `rtpipe/algorithms`: state machines that are handed packets and the time, with no framework behind them.
export { tcpBitsPerSecond } from './breakers/tcp-throughput.js';
export { Nada, type NadaOptions } from './control/nada.js';
export { ReceptionStatistics } from './reports/reception.js';
export { BottleneckDetector, type DetectorOptions } from './sbd/detector.js';
