export { connectInspector, type ConnectOptions } from './connect.js';
export { type Inspector, type InspectorOptions, startInspector } from './server.js';
export type { InspectorClient, TapOptions } from './client.js';
export type { HistoryFrame, Sample, ServerMessage, TappedItem } from './protocol.js';
