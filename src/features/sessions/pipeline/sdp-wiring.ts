// Links an encoder's sockets to sending legs. Its SDP and the answer may bundle their sections differently,
// so a leg may have several encoders, and an encoder several legs.
import { isIP } from 'node:net';
import type { ElementDescription } from '../../../core/description.js';
import type { SdpMedia } from '../../../wire/sdp/media.js';
import { joining } from '../multicast.js';
import type { Session } from '../sessions.js';
import type { Params } from './params.js';
import { ownParams, type SdpFile, selectEntry, type SessionOptions } from './sdp-sessions.js';

export class SdpWiring {
  readonly elements: Record<string, ElementDescription> = {};
  readonly links: string[] = [];
  /** The id of each encoder's sockets, by its first section. */
  private readonly inputs = new Map<number, string>();

  /** `own` is the encoder's file, and `file` the one that gives the legs: the answer, if there is one. */
  constructor(
    private readonly own: SdpFile | undefined,
    private readonly file: SdpFile,
    private readonly options: SessionOptions,
    private readonly encoderParams: Params,
  ) {}

  /** Feeds the legs that have the session's id, and gives the encoder's sections that they take. */
  join(session: Session, farHost: string | undefined): SdpMedia[] {
    const { own, file } = this;
    const { id } = session;
    const ours = session.sections.map((each) => (own ?? file).sections[file.sections.indexOf(each)]);
    const encoders = this.encodersOf(session, ours);
    for (const [index, encoder] of encoders.entries()) {
      const name = index === 0 ? id : `${id}-${index + 1}`;
      const isBundled = encoder.sections.length > 1 || ours.length > 1;
      const input = this.inputFor(encoder, isBundled ? encoder : session, name);
      const [split, select, requests] = ['feedback', 'select', 'requests'].map((part) => `${name}-${part}`);
      const taken = encoder.sections.filter((media) => ours.includes(media));
      this.elements[split] = { type: 'feedback-splitter', if: isIP(farHost ?? '') !== 0, from: farHost };
      this.elements[select] = { ...selectEntry(taken), if: taken.length < encoder.sections.length };
      this.elements[requests] = { type: 'request-filter', if: encoders.length > 1 };
      this.links.push(
        `${input} ! ${split} ! ${select} ! ${id}`,
        `${split}.feedback ! ${id}.feedback`,
        `${id}.upstream ! ${requests} ! ${input}.reply`,
        `${input} ! ${requests}.media`,
      );
    }
    return ours;
  }

  private encodersOf(session: Session, ours: readonly SdpMedia[]): Session[] {
    if (!this.own) {
      // With no file of its own, the encoder is taken to send all that the answer has, declined or not.
      const sections = this.file.sections.filter((each, i) => (each.bundledWith ?? i) === session.section);
      return [{ ...session, sections }];
    }
    const found = this.own.sessions.filter(({ sections }) => sections.some((each) => ours.includes(each)));
    if (found.length === 0) throw new Error(`the answer takes ${session.id}, which the SDP does not send`);
    return found;
  }

  /** `counted` is the session whose place says how far up a given `listen` is. */
  private inputFor({ section, media }: Session, counted: Session, name: string): string {
    const known = this.inputs.get(section);
    if (known) return known;
    const { listen, feedbackTo } = ownParams(counted, this.own && media, this.options);
    if (!listen) throw new Error('say where the encoder sends, with --set listen=HOST:PORT');
    const id = `${name}-encoder`;
    this.inputs.set(section, id);
    this.elements[id] = {
      type: 'encoder-input',
      passParams: true,
      idsAs: `${name}/*`,
      listen,
      feedbackTo,
      ...joining(this.options.listen ? undefined : media.multicast),
      ...this.encoderParams,
    };
    return id;
  }
}
