import { launchSource } from '../../../src/core/description/launch.js';
import { checkCompiles, WORDS } from '../compile.js';
import type { Target } from '../target.js';

/** As for descriptions. Every option is text here, so this also reaches the units, addresses and networks. */
export const target: Target = {
  maxBytes: 400,
  words: WORDS.flatMap((word) => [` ! ${word} `, ` ${word}=`]),
  seeds: () => [
    'udp-source bind=[::1]:5004 allow=10.0.0.0/8,fd00::/8 receiveBuffer=1MiB ! udp-sink to=localhost:6000 dscp=EF',
    'test-source rate=1.5Mbit/s ssrc=0x10 duration=2min ! rtp-parser name=p ! app-sink p.rtcp ! rtcp-parser ! app-sink',
    `test-source rate=\${env:RATE} ! link loss=1% delay="20 ms" changes='[{"at":"1s","capacity":"1kbit/s"}]' ! app-sink`,
    'test-source ! multi-destination to=127.0.0.1:1,127.0.0.1:3 priorities=2,1',
    'receiver listen=:5004 rtp/parse.maxStreams=5 ./other.json',
  ],
  check: (data) => checkCompiles((problems) => launchSource(data.toString(), '/', problems)),
};
