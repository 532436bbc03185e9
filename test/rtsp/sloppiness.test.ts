// Each case is a kind of camera from other clients' bug reports.
import { describe, expect, it } from 'vitest';
import { HOST, interleaved, PPS, SDP, slice, SPS, URL, watch } from './mock-camera.js';
import { controls, expectPlaying, header, isText, on, QUERY, tracksAt } from './quirks.js';

const ANY_TRANSPORT: Record<string, any> = {
  'does everything right': {},
  'gives no Content-Base': header('DESCRIBE', 'Content-Base', undefined),
  'gives a Content-Base with no slash at its end': header('DESCRIBE', 'Content-Base', URL),
  'gives a path as Content-Base': {
    ...header('DESCRIBE', 'Content-Base', '/live/'),
    urls: tracksAt(`rtsp://${HOST}/live/`),
  },
  'gives a Content-Base with no scheme': {
    ...header('DESCRIBE', 'Content-Base', `${HOST}:554/live/`),
    urls: tracksAt(`rtsp://${HOST}:554/live/`),
  },
  'names its address behind a NAT': {
    ...header('DESCRIBE', 'Content-Base', 'rtsp://10.0.0.9/main/'),
    urls: tracksAt('rtsp://10.0.0.9/main/'),
  },
  'gives absolute control URLs': {
    sdp: controls('rtsp://0.0.0.0/v', 'RTSP://0.0.0.0/a'),
    urls: ['rtsp://0.0.0.0/v', 'RTSP://0.0.0.0/a'],
  },
  'wants the control after the query': { url: QUERY, urls: tracksAt(`${QUERY}/`) },
  'wants the control before the query': {
    url: QUERY,
    urls: tracksAt(`rtsp://${HOST}/cam/`, '?channel=1&subtype=0'),
  },
  'gives a query as the control': {
    sdp: controls('?ctype=video', '?ctype=audio'),
    urls: [`${URL}/?ctype=video`, `${URL}/?ctype=audio`],
  },
  'begins its controls with a slash': { sdp: controls('/track1', '/track2') },
  'gives whole paths as controls': {
    sdp: controls('/media/1', '/media/2'),
    urls: [`rtsp://${HOST}/media/1`, `rtsp://${HOST}/media/2`],
  },
  'knows PLAY only by the URL that was asked for': on(
    'PLAY',
    (reply, { url }) => void (url !== URL && (reply.status = '404 Not Found')),
  ),
  'gives no Content-Type': header('DESCRIBE', 'Content-Type', undefined),
  'gives a wrong Content-Type': header('DESCRIBE', 'Content-Type', 'text/plain'),
  'gives no CSeq': { reply: (_, reply) => void delete reply.headers.CSeq },
  'always gives CSeq 1': { reply: (_, reply) => void (reply.headers.CSeq = 1) },
  'has no OPTIONS': on('OPTIONS', (reply) => void (reply.status = '501 Not Implemented')),
  'gives no Transport': header('SETUP', 'Transport', undefined),
  'puts junk in Transport': on(
    'SETUP',
    (reply) => void (reply.headers.Transport += ',ssrc=FFFFCCCCC;mode="PLAY";;'),
  ),
  'names the session at DESCRIBE, and wants it at SETUP': {
    reply({ method, headers }, reply) {
      if (method === 'DESCRIBE') reply.headers.Session = 'S1';
      if (method === 'SETUP' && !headers.session) reply.status = '454 Session Not Found';
    },
  },
  'puts spaces in Session': header('SETUP', 'Session', 'S1 ; timeout = 0'),
  'spells headers its own way, and ends lines with LF': {
    sdp: SDP.replaceAll('\r', ''),
    write: (bytes) =>
      isText(bytes)
        ? Buffer.from(
            String(bytes)
              .replaceAll('\r', '')
              .replace(/^[\w-]+: /gm, (name) => name.toUpperCase().trim()),
          )
        : bytes,
  },
  'puts bytes after its replies': {
    write: (bytes) => (isText(bytes) ? [bytes, Buffer.from('\r\n\0')] : bytes),
  },
  'hangs up after each reply until SETUP': {
    reply: ({ method }, reply) => void (reply.thenClose = /OPTIONS|DESCRIBE/.test(method)),
  },
  'sends media before the reply to PLAY': { dataFirst: true },
  'never replies to PLAY': on('PLAY', () => false),
  'has vendor tracks and a back channel': {
    sdp:
      SDP.replace(
        'm=video',
        'm=application 0 RTP/AVP 107\r\na=rtpmap:107 vnd.onvif.metadata/90000\r\na=control:meta\r\nm=video',
      ) +
      'm=application/TP-LINK 0 RTP/AVP smart/1/90000\r\na=rtpmap:95 TP-LINK/90000\r\nm=audio 0 RTP/AVP 0\r\na=sendonly\r\na=control:back\r\n',
  },
  'marks every track sendonly': { sdp: SDP.replaceAll('a=control:track', 'a=sendonly\r\na=control:track') },
  'writes SDP with no session part, stray spaces and a NUL': {
    sdp: `${SDP.slice(SDP.indexOf('m=')).replace('H264/90000', ' h264/90000/ ')}\0`,
  },
  'has parameter sets only in SDP': { frame: (frame) => [slice(frame)] },
  'sends no RTCP': { noRtcp: true },
  'sends another payload type than it named': {
    packet: (fields, track) => ({ ...fields, payloadType: track ? 8 : 99 }),
  },
  'changes its SSRC and numbers as it plays': {
    packet: (fields, _, frame) =>
      frame < 10
        ? fields
        : { ...fields, ssrc: 77, sequence: fields.sequence + 999, timestamp: fields.timestamp + 5e8 },
  },
  'mixes its own packets into the video': {
    frame: (frame) => [...(frame ? [Buffer.from('meta')] : [SPS, PPS]), slice(frame)],
    packet: (fields) => (String(fields.payload) === 'meta' ? { ...fields, payloadType: 112 } : fields),
  },
  'sends start codes within its packets': {
    frame: (frame) => [
      Buffer.concat(
        [...(frame ? [] : [SPS, PPS]), slice(frame)].flatMap((unit) => [Buffer.of(0, 0, 0, 1), unit]),
      ),
    ],
  },
};

const ONLY_TCP: Record<string, any> = {
  'gives other channels than those asked for': on('SETUP', (reply, _, link) => {
    const channel = (link.tracks[link.track].channel = 10 - 6 * link.track);
    reply.headers.Transport = `RTP/AVP/TCP;interleaved=${channel}-${channel + 1}`;
  }),
  'sends on other channels than it gave': { channel: (asked) => asked + 8 },
  'swaps its channels': { channel: (asked) => 2 - asked },
  'gives both tracks one channel': {
    ...header('SETUP', 'Transport', 'RTP/AVP/TCP;interleaved=0'),
    channel: () => 0,
  },
  'sends on a channel of its own too': {
    write: (bytes) => [interleaved(99, Buffer.from('RTSP/1.0 $$')), bytes],
  },
  'puts junk between packets': { write: (bytes) => [Buffer.from('xx$\x00\xff\xff\x00RT', 'latin1'), bytes] },
  'arrives a byte at a time': { write: (bytes) => Array.from(bytes, (byte: number) => Buffer.of(byte)) },
};

describe.each(['udp', 'tcp'])('over %s, it plays a camera that', (transport) => {
  it.each(Object.entries({ ...ANY_TRANSPORT, ...(transport === 'tcp' && ONLY_TCP) }))(
    '%s',
    async (_, quirks) => {
      const watched = await watch(quirks, { transport, url: quirks.url ?? URL });
      expectPlaying(watched);
      expect(watched.harness.events('camera.lost')).toEqual([]);
      expect(watched.harness.events('warning')).toEqual([]);
    },
  );
});
