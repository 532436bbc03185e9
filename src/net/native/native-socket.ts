import type { Address } from '../../wire/address.js';
import {
  MAX_SEND_BYTES,
  type Outgoing,
  type SocketOptions,
  type SocketProvider,
  type UdpSocket,
} from '../socket.js';
import { AddressCodec } from './address-codec.js';
import { type Addon, addonPath, READABLE, WRITABLE } from './binding.js';
import { Descriptor, type Native } from './descriptor.js';
import { DropWatch } from './drop-watch.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import { Reader } from './reader.js';
import { Turn } from './turn.js';
import { Writer } from './writer.js';

class NativeSocket implements UdpSocket {
  readonly address: Address;
  readonly receiveBufferBytes: number;
  private readonly descriptor: Descriptor;
  private readonly reader: Reader;
  private readonly writer: Writer;

  constructor(native: Native, options: SocketOptions) {
    const descriptor = new Descriptor(native, options, (events) => {
      if (events & WRITABLE) this.writer.write();
      if (events & READABLE) this.reader.read();
    });
    const { receiveBufferBytes, canSegment } = native.addon.inspect(descriptor.fd);
    const maxSegmentBytes = canSegment && (options.segmentation ?? true) ? MAX_SEND_BYTES : 0;
    this.descriptor = descriptor;
    this.address = descriptor.address;
    this.receiveBufferBytes = receiveBufferBytes;
    const drops = new DropWatch(native.addon, descriptor, receiveBufferBytes, (count) =>
      options.listener.overflowed(count, this),
    );
    this.reader = new Reader(native, descriptor, options, drops);
    this.writer = new Writer(native, descriptor, options, maxSegmentBytes);
  }

  get segments(): boolean {
    return this.writer.maxSegmentBytes === MAX_SEND_BYTES;
  }

  owns(address: Address): boolean {
    return this.reader.locals.has(address);
  }

  startReading(): void {
    this.reader.start();
  }

  stopReading(): Promise<void> {
    return this.reader.drain();
  }

  send(outgoing: Outgoing): void {
    this.writer.send(outgoing);
  }

  flush(): Promise<void> {
    return this.writer.flush();
  }

  async close(): Promise<void> {
    this.reader.stop();
    await this.flush();
    this.descriptor.close();
  }
}

export function nativeSockets(addon: Addon): SocketProvider {
  const codec = new AddressCodec(addon);
  const native = {
    addon,
    codec,
    inbox: new Inbox(addon, codec),
    outbox: new Outbox(addon, codec),
    turn: new Turn(),
  };
  return {
    path: 'native',
    reason: `the socket addon loaded from ${addonPath()}`,
    open: async (options) => new NativeSocket(native, options),
  };
}
