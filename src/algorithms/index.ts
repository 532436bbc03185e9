// `rtpipe/algorithms`: state machines that are handed packets and the time, with no framework behind them.
export type { Finding } from './breakers/findings.js';
export { Nada, type NadaOptions } from './control/nada.js';
export { ReceptionStatistics } from './reports/reception.js';
export { BottleneckDetector, type DetectorOptions } from './sbd/detector.js';
export { CircuitBreaker, type CircuitBreakerOptions } from './standalone/circuit-breaker.js';
export {
  FeedbackGenerator,
  type FeedbackGeneratorOptions,
  FeedbackReader,
  type FeedbackReaderOptions,
  type StreamFeedback,
} from './standalone/feedback.js';
export { PacketPacer, type PacketPacerOptions } from './standalone/packet-pacer.js';
