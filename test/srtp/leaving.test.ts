// What a key remembers of far ends that have left.
import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { AliasSeries } from '../../src/features/srtp/alias-series.js';
import { parseMasterKey } from '../../src/features/srtp/master-key.js';
import { AliasGiver, AliasRemover } from '../../src/features/srtp/pipeline/aliases.js';
import { KeyRing } from '../../src/features/srtp/pipeline/key-users.js';
import { SrtpSender } from '../../src/features/srtp/sender.js';
import { testPacket } from '../../src/testing/packets.js';
import { encodeRtp } from '../../src/wire/rtp.js';

const KEY = parseMasterKey(Buffer.alloc(30, 7).toString('base64'));
const packet = (ssrc) =>
  encodeRtp({ ssrc, sequence: 1, timestamp: 0, payloadType: 96, marker: false, payload: new Uint8Array(20) });

describe('a key whose far ends come and go', () => {
  it.each([0, 2 ** 31, 0xffff_fffe, 0x1234_5678])(
    'never repeats an alias, and knows each again: step %d',
    (step) => {
      const series = new AliasSeries(0xffff_ff00, step);
      const given = Array.from({ length: 2000 }, () => series.next());
      const same = new AliasSeries(0xffff_ff00, step);
      for (let count = 0; count < 1000; count++) same.next();
      expect(new Set(given).size).toBe(2000);
      expect(given.map((ssrc) => same.hasGiven(ssrc))).toEqual(given.map((_, index) => index < 1000));
    },
  );

  it('keeps nothing of a retired alias, yet sends nothing more under it', () => {
    const sender = new SrtpSender(KEY);
    const alias = sender.newAlias(() => 77);
    expect(sender.protect(packet(alias))).toBeInstanceOf(Uint8Array);
    sender.retire(alias, 1);
    expect([sender.ssrcCount, sender.protect(packet(alias))]).toEqual([0, 'ssrc-shared']);
    expect(sender.newAlias(() => 77)).not.toBe(alias);
  });

  it("forgets the aliases of a far end that has left, and keeps another's", () => {
    const sender = new SrtpSender(KEY);
    let table;
    const shared = (_name, make) => (table ??= make());
    const [leaving, staying] = ['leaving', 'staying'].map((name) => {
      let close;
      const onClose = (callback) => (close = callback);
      const context = {
        shared,
        onClose,
        clock: { isVirtual: true, now: () => 0, every: () => undefined },
        random: seededRandom(1, name),
      };
      const giver = new AliasGiver(context, sender);
      return { aliases: [1, 2].map((ssrc) => giver.rename(testPacket({ ssrc })).ssrc), close };
    });
    // The SSRC that a PLI on this alias names, once it has been opened.
    const restored = (alias) => {
      const pli = Buffer.from('81ce0002 00000009 00000000'.replaceAll(' ', ''), 'hex');
      pli.writeUInt32BE(alias, 8);
      return Buffer.from(new AliasRemover({ shared }).restore(pli)).readUInt32BE(8);
    };
    const aliases = [...leaving.aliases, ...staying.aliases];
    expect([aliases.map(restored), sender.ssrcCount]).toEqual([[1, 2, 1, 2], 4]);
    leaving.close();
    expect([aliases.map(restored), sender.ssrcCount]).toEqual([[...leaving.aliases, 1, 2], 2]);
  });

  it('keeps an SSRC that was also sent as it is', () => {
    const sender = new SrtpSender(KEY);
    sender.protect(packet(1));
    sender.retire(
      sender.newAlias(() => 77),
      1,
    );
    expect(sender.ssrcCount).toBe(1);
  });

  it('is forgotten after 256 other unused keys, unless it has sent under an SSRC that may come again', () => {
    const ring = new KeyRing();
    const useBriefly = (name, ssrc?) => {
      let close;
      const users = ring.use(name, KEY, { onClose: (callback) => (close = callback) });
      if (ssrc) users.sender.protect(packet(ssrc));
      close();
      return users;
    };
    const [used, first, second] = [useBriefly('used', 1), useBriefly('first'), useBriefly('second')];
    for (let count = 0; count < 255; count++) useBriefly(`key ${count}`);
    expect([
      useBriefly('used') === used,
      useBriefly('second') === second,
      useBriefly('first') === first,
    ]).toEqual([true, true, false]);
  });
});
