import { type FileHandle, open } from 'node:fs/promises';
import { z } from 'zod';
import { Recorder } from '../src/captures/recorder.js';
import { fileIdentity, OPEN_CAPTURES } from '../src/captures/same-file.js';
import { defineElement } from '../src/core/element.js';
import { fileErrorReason, InputError } from '../src/core/errors.js';
import { filePath, size } from '../src/core/units.js';
import { datagram } from '../src/media/formats.js';
import { pcapFileHeader, pcapRecord } from '../src/wire/capture/writer.js';

async function create(file: string, inUse: Set<string | undefined>): Promise<FileHandle> {
  const identity = fileIdentity(file);
  if (identity !== undefined && inUse.has(identity)) {
    throw new InputError(`${file} cannot be written: another element of this pipeline has it open`);
  }
  const handle = await open(file, 'w').catch((error: NodeJS.ErrnoException) => {
    const reason = error.code === 'ENOENT' ? 'there is no such folder' : fileErrorReason(error);
    throw new InputError(`${file} cannot be written: ${reason}`);
  });
  inUse.add(fileIdentity(file));
  return handle;
}

export const pcapSink = defineElement({
  name: 'pcap-sink',
  description: 'Records datagrams to a pcap file, with their times, addresses and ECN marks',
  inputs: { in: datagram },
  options: z.object({
    file: filePath()
      .refine((path) => path !== '-', {
        error: 'standard output carries events, so give a file or a named pipe',
      })
      .describe('The file to write. One that exists is replaced'),
    buffer: size({ min: '1MB', max: '1GiB' })
      .prefault('16MiB')
      .describe('How much may wait for a slow disk. Past this, datagrams are left out of the recording'),
  }),
  events: {
    'recording.failed': {
      level: 'error',
      description:
        'The `file` could not be written, for the reason in `code`. Recording ends, and media goes on',
    },
  },

  async run(inputs, { file, buffer }, context) {
    const { clock } = context;
    const inUse = context.shared(OPEN_CAPTURES, () => new Set<string | undefined>());
    const handle = await create(file, inUse);
    const recorder = new Recorder(handle, clock, {
      busy: context.backpressure,
      failed(error, records) {
        const { code } = error as NodeJS.ErrnoException;
        const reason = code === 'ENOSPC' ? 'the disk is full' : fileErrorReason(error);
        const message = `Recording to ${file} has ended: ${reason}. Media goes on`;
        if (recorder.writtenBytes > 0) context.drop('write-failed', records);
        context.emit('recording.failed', { file, code, message });
      },
    });
    context.onClose(async () => {
      await recorder.flush();
      await handle.close();
      inUse.delete(fileIdentity(file));
    });
    recorder.add(pcapFileHeader());
    await recorder.flush();

    context.consume(inputs.in, (item) => {
      if (recorder.hasFailed) return context.drop('write-failed');
      if (recorder.pendingBytes >= buffer) {
        context.drop('buffer-full');
        return context.warn('buffer-full', `The disk is too slow, so datagrams are left out of ${file}`);
      }
      const record = pcapRecord(item, clock.wallOriginMs);
      if (record) recorder.add(record);
      else context.drop('too-large');
    });
    context.onDrain(() => recorder.flush());
    context.state(() => ({ writtenBytes: recorder.writtenBytes, pendingBytes: recorder.pendingBytes }));
  },
});
