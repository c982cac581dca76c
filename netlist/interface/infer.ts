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
const ACK = /(?<=^|_)(k_?(in?|o|out)|ack(nowledge)?(_?(in?|o|out))?)(?=$|[_\d])|^ack|comp$/;
/** A name for an acknowledge only where there is no better one, as it also names a channel with no data. */
const REQUEST = /^(req(uest)?|rfd|done|ready)(_?(in?|o|out))?$/i;
/** An output that only shows what goes on inside. */
const PROBE = /^(dbg|debug)_|_(dbg|debug)$/i;

/** Inputs that are no channel's, and are held at a level: MTNCL's sleep, and the supplies. */
export function restingLevel(name: string): 0 | 1 | undefined {
  if (/^(vdd|vcc|vpwr)/i.test(name)) return 1;
  return /^(sleep|slp|vss|gnd|vgnd)/i.test(name) ? 0 : undefined;
}

/** `sumAck` and `sum.ack` both give `sum_ack`. */
function snakeCase(name: string): string {
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|\./g, '_').toLowerCase();
}

function isAck({ name }: Strand): boolean {
  return ACK.test(snakeCase(name));
}

/** What `sum`, `sum_req` and `sumAck` have in common. */
function stemOf({ name }: Word | Strand): string {
  return snakeCase(name)
    .replace(ACK, '')
    .replace(/(^|_)req(uest)?(?=$|_)|_/g, '');
}

/** The ports, sorted so far. */
interface Sorting {
  readonly words: Word[];
  readonly acks: Strand[];
  readonly doubts: string[];
}

/**
 * `isSpare` says of an input that it is the reset or is tied, or that nothing reads it. `numbersDigits` makes one word
 * of `X0`, `X1` and so on.
 */
export function inferChannels(
  ports: readonly TemplatePort[],
  isSpare: (strand: Strand) => boolean,
  numbersDigits: boolean,
): Inference {
  const strands = strandsOf(ports).filter(({ name, direction }) => direction === 'input' || !PROBE.test(name));
  const { words, rest } = groupRails(strands, (name) => !/^(k[io]|ack|rst|reset)$/i.test(name));
  checkLimit('channels', words.length + rest.length);
  const sorting: Sorting = { words: numbersDigits ? joinNumbered(words) : words, acks: rest.filter(isAck), doubts: [] };
  const loose = rest.filter((strand) => !isAck(strand) && restingLevel(strand.name) === undefined && !isSpare(strand));
  for (const vector of loose.filter(({ bits }) => bits.length > 1)) placeVector(vector, sorting);
  placeScalars(
    loose.filter(({ bits }) => bits.length === 1),
    sorting,
  );
  sorting.words.sort((first, second) => first.digits[0][0] - second.digits[0][0]);
  const channels = [...matchAcks('input', sorting), ...matchAcks('output', sorting)];
  const { doubts } = sorting;
  if (!channels.some(({ direction }) => direction === 'output')) doubts.push('no port is an output channel');
  const repeated = channels.find(({ name }, index) => channels.findIndex((other) => other.name === name) < index);
  if (repeated) doubts.push(`two channels would be named "${repeated.name}"`);
  return { channels, doubt: doubts[0] };
}

/** Two or three bits can only be one digit. */
function placeVector(strand: Strand, { words, doubts }: Sorting): void {
  const { name, bits, inner } = strand;
  words.push(wordOf(strand));
  if (bits.length > 3 && !inner) doubts.push(`the ${bits.length} bits of "${name}" could be one digit or several`);
}

function placeScalars(scalars: readonly Strand[], sorting: Sorting): void {
  const goBothWays = (some: readonly (Word | Strand)[]): boolean =>
    new Set(some.map(({ direction }) => direction)).size === 2;
  // One wire each way beside words that go both ways can only be their handshake, whatever it is called.
  const isHandshake =
    sorting.acks.length === 0 && scalars.length === 2 && goBothWays(scalars) && goBothWays(sorting.words);
  if (isHandshake) sorting.acks.push(...scalars);
  else for (const scalar of scalars) placeScalar(scalar, sorting);
}

/** A lone wire is a channel with no data if an acknowledge is there for it. */
function placeScalar(strand: Strand, { words, acks, doubts }: Sorting): void {
  const { name, direction } = strand;
  const answers = acks.filter((ack) => ack.direction !== direction);
  const isOnlyChannel = answers.length === 1 && words.every((word) => word.direction !== direction);
  const isAckMissing = answers.length === acks.length && words.some((word) => word.direction !== direction);
  if (isOnlyChannel || answers.some((ack) => stemOf(ack) === stemOf(strand))) words.push(wordOf(strand));
  else if (isAckMissing && REQUEST.test(name)) acks.push(strand);
  else if (direction === 'input' || (isAckMissing && acks.length > 0)) {
    doubts.push(`"${name}" is not a rail, an acknowledge or a reset`);
  }
}

/** An acknowledge goes to the channel that it is named after, and a last one to all the channels that are left. */
function matchAcks(direction: Channel['direction'], sorting: Sorting): InferredChannel[] {
  const { doubts } = sorting;
  const words = sorting.words.filter((word) => word.direction === direction);
  const acks = sorting.acks.filter((ack) => ack.direction !== direction);
  const stems = new Set(words.map(stemOf).filter(Boolean));
  const named = new Map(acks.filter((ack) => stems.has(stemOf(ack))).map((ack) => [stemOf(ack), ack]));
  const spare = acks.filter((ack) => named.get(stemOf(ack)) !== ack);
  const channels = words.map((word) => {
    const ack = named.get(stemOf(word)) ?? spare.at(0);
    if (ack && ack.bits.length !== 1 && ack.bits.length !== word.digits.length) {
      doubts.push(`"${ack.name}" has neither one bit nor one for each digit of "${word.name}"`);
    }
    if (!ack && acks.length > 0 && direction === 'input') doubts.push(`no acknowledge is named after "${word.name}"`);
    return { ...word, acks: ack?.bits ?? [] };
  });
  const isUnused = (ack: Strand): boolean => channels.every((channel) => channel.acks !== ack.bits);
  if (spare.some(isUnused) && (words.length > 0 || direction === 'output')) {
    doubts.push(`it is not clear which channel ${quoteList(spare.map(({ name }) => name))} acknowledges`);
  }
  return channels;
}
