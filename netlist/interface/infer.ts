/** Infers channels from the top module's ports. Whatever is in doubt is reported, never guessed. */
import type { Channel } from '../channel.js';
import type { Bit } from '../elaborate/logic.js';
import type { TemplatePort } from '../elaborate/template.js';
import { checkLimit } from '../limits.js';
import { quoteList } from '../wording.js';
import { groupRails, joinNumbered, type Strand, strandsOf, type Word, wordOf } from './words.js';

export interface InferredChannel extends Word {
  readonly acks: readonly Bit[];
}

export interface Inference {
  /** The best reading of the ports, which is only a start for an interface file if there is a doubt. */
  readonly channels: readonly InferredChannel[];
  readonly doubt?: string;
}

/** The word that marks an acknowledge. What is left of the name may be that of its channel. */
const ACK =
  /(?<=^|[._])(?:k_?(?:in?|o|out)|ack(?:nowledge)?(?:_?(?:in?|o|out))?)(?=$|[._\d])|(?<=[a-z\d])(?:K[io]|Ack)$|(?:comp|COMP|Comp|ACK)$|^(?:K[IOio]|ACK|Ack)(?![a-z])|^ack|(?<=_)(?:K[IOio]|ACK)$/;
/** A name for an acknowledge only where there is no better one, as it also names a channel with no data. */
const REQUEST = /^(req(uest)?|rfd|done|ready)(_?(in?|o|out))?$/i;

/** An output that only shows what goes on inside. */
const PROBE = /^(dbg|debug)_|_(dbg|debug)$/i;

/** Inputs that are no channel's, and are held at a level: MTNCL's sleep, and the supplies. */
export function restingLevel(name: string): 0 | 1 | undefined {
  if (/^(vdd|vcc|vpwr)/i.test(name)) return 1;
  return /^(sleep|slp|vss|gnd|vgnd)/i.test(name) ? 0 : undefined;
}

const simplified = (name: string): string => name.replace(/[._]/g, '').toLowerCase();
const stemOf = ({ name }: Strand): string => simplified(name.replace(ACK, ''));

/** `isSpare` says of an input that it is the reset or tied, or that nothing reads it. */
export function inferChannels(
  ports: readonly TemplatePort[],
  isSpare: (strand: Strand) => boolean,
  numbersDigits: boolean,
): Inference {
  const { words: grouped, rest } = groupRails(
    strandsOf(ports).filter(({ name, direction }) => direction === 'input' || !PROBE.test(name)),
    (name) => !/^(k[io]|ack|rst|reset)$/i.test(name),
  );
  checkLimit('channels', grouped.length + rest.length);
  const loose = rest.filter(
    (strand) => restingLevel(strand.name) === undefined && (ACK.test(strand.name) || !isSpare(strand)),
  );
  const words = numbersDigits ? joinNumbered(grouped) : grouped;
  const acks = loose.filter(({ name }) => ACK.test(name));
  const doubts: string[] = [];
  const scalars: Strand[] = [];
  for (const strand of loose.filter((candidate) => !acks.includes(candidate))) {
    const { name, bits, inner } = strand;
    if (bits.length === 1) scalars.push(strand);
    else words.push(wordOf(strand, inner ?? (bits.length % 2 === 0 ? 2 : bits.length)));
    if (bits.length > 3 && !inner) doubts.push(`the ${bits.length} bits of "${name}" could be one digit or several`);
  }
  // One wire each way beside words that go both ways can only be their handshake, whatever it is called.
  const goBothWays = (some: readonly { direction: string }[]): boolean =>
    new Set(some.map(({ direction }) => direction)).size === 2;
  if (acks.length === 0 && scalars.length === 2 && goBothWays(scalars) && goBothWays(words))
    acks.push(...scalars.splice(0));
  for (const strand of scalars) placeScalar(strand, words, acks, doubts);
  const order = (word: Word): number => Math.min(...word.digits[0]);
  words.sort((first, second) => order(first) - order(second));
  const channels = (['input', 'output'] as const).flatMap((direction) =>
    matchAcks(
      words.filter((word) => word.direction === direction),
      acks.filter((ack) => ack.direction !== direction),
      doubts,
    ),
  );
  if (!channels.some(({ direction }) => direction === 'output')) doubts.push('no port is an output channel');
  const repeated = channels.find(({ name }, index) => channels.findIndex((other) => other.name === name) < index);
  if (repeated) doubts.push(`two channels would be named "${repeated.name}"`);
  return { channels, doubt: doubts[0] };
}

/** A lone wire is a channel with no data if an acknowledge is there for it. */
function placeScalar(strand: Strand, words: Word[], acks: Strand[], doubts: string[]): void {
  const { name, direction } = strand;
  const hasWords = (side: Channel['direction']): boolean => words.some((word) => word.direction === side);
  const answers = acks.filter((ack) => ack.direction !== direction);
  const stem = simplified(name.replace(/_?req(uest)?_?/i, ''));
  const isAnswered = answers.some((ack) => stemOf(ack) === stem) || (answers.length === 1 && !hasWords(direction));
  const isAck =
    REQUEST.test(name) &&
    hasWords(direction === 'input' ? 'output' : 'input') &&
    !acks.some((ack) => ack.direction === direction);
  if (isAnswered) words.push(wordOf(strand, 1));
  else if (isAck) acks.push(strand);
  else if (direction === 'input') doubts.push(`"${name}" is not a rail, an acknowledge or a reset`);
}

/** An acknowledge goes to the channel that it is named after, and a last one to all the channels that are left. */
function matchAcks(words: readonly Word[], acks: readonly Strand[], doubts: string[]): InferredChannel[] {
  const isNamedFor = (ack: Strand, { name }: Word): boolean =>
    [name, name.replace(/_?req(uest)?_?/i, '')].some((form) => stemOf(ack) === simplified(form));
  const spare = acks.filter((ack) => !words.some((word) => isNamedFor(ack, word)));
  const channels = words.map((word) => {
    const ack = acks.find((candidate) => isNamedFor(candidate, word)) ?? spare[0];
    if (ack && ack.bits.length !== 1 && ack.bits.length !== word.digits.length) {
      doubts.push(`"${ack.name}" has neither one bit nor one for each digit of "${word.name}"`);
    }
    if (!ack && acks.length > 0 && word.direction === 'input')
      doubts.push(`no acknowledge is named after "${word.name}"`);
    return { ...word, acks: ack?.bits ?? [] };
  });
  const unused = spare.filter((ack) => !channels.some((channel) => channel.acks === ack.bits));
  if (unused.length > 0 && (words.length > 0 || unused[0].direction === 'input')) {
    doubts.push(
      `it is not clear what ${quoteList(spare.map(({ name }) => name))} ${spare.length > 1 ? 'each ' : ''}acknowledges`,
    );
  }
  return channels;
}
