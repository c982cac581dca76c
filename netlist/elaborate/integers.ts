import { ONE, ZERO } from '../netlist.js';
import type { Context } from './context.js';
import { type Bit, UNKNOWN } from './logic.js';

/** Each value that an integer can take, with the condition under which it does. */
type Cases = ReadonlyMap<number, Bit>;

/** No constant may be this large, so from here on the even numbers stand for integers that depend on signals. */
const FIRST_VARYING = 2 ** 53;
const MAX_CASES = 256;

export function isVarying(integer: number): boolean {
  return integer >= FIRST_VARYING;
}

/**
 * Arithmetic on integers that may depend on signals, as the count of high inputs does in a generic threshold gate.
 * Such an integer is a short list of cases, which is enough for a cell and refuses a data path.
 */
export class Integers {
  private readonly varying: Cases[] = [];

  constructor(private readonly context: Context) {}

  casesOf(integer: number): Cases {
    return isVarying(integer) ? this.varying[(integer - FIRST_VARYING) / 2] : new Map([[integer, ONE]]);
  }

  private gather(outcomes: readonly (readonly [number, Bit])[]): number {
    const { context } = this;
    const cases = new Map<number, Bit>();
    for (const [value, condition] of outcomes) {
      if (condition !== ZERO) cases.set(value, context.logic.or(cases.get(value) ?? ZERO, condition));
    }
    context.spend(8 * outcomes.length);
    if (cases.size > MAX_CASES) context.unsupported('arithmetic on wide signals');
    return cases.size > 1 ? FIRST_VARYING + 2 * (this.varying.push(cases) - 1) : ([...cases.keys()][0] ?? 0);
  }

  /** Every new constant must pass through here. */
  checked(constant: number): number {
    if (!Number.isFinite(constant)) this.context.fail('this divides by zero, or has no finite result');
    return Math.abs(constant) < FIRST_VARYING ? constant : this.context.unsupported('a number of more than 53 bits');
  }

  apply(left: number, right: number, operate: (left: number, right: number) => number): number {
    const checked = (first: number, second: number): number => this.checked(operate(first, second));
    if (!isVarying(left) && !isVarying(right)) return checked(left, right);
    const seconds = [...this.casesOf(right)];
    return this.gather(
      [...this.casesOf(left)].flatMap(([first, when]) =>
        seconds.map(([second, also]) => [checked(first, second), this.context.logic.and(when, also)] as const),
      ),
    );
  }

  /** The condition under which an integer passes a test. */
  when(integer: number, test: (value: number) => boolean): Bit {
    if (!isVarying(integer)) return test(integer) ? ONE : ZERO;
    const conditions = [...this.casesOf(integer)].filter(([value]) => test(value)).map(([, condition]) => condition);
    return this.context.logic.reduce('|', conditions);
  }

  choose(condition: Bit, yes: number, no: number): number {
    if (yes === no) return yes;
    const { logic } = this.context;
    const under = (integer: number, guard: Bit) =>
      [...this.casesOf(integer)].map(([value, own]) => [value, logic.and(guard, own)] as const);
    return this.gather([...under(yes, condition), ...under(no, logic.not(condition))]);
  }

  /** The unsigned number that some bits spell, highest first. */
  fromBits(bits: readonly Bit[]): number {
    if (bits.includes(UNKNOWN)) this.context.unsupported('arithmetic on "x" or "z"');
    const digitOf = (bit: Bit): number => (bit === ZERO || bit === ONE ? bit : this.choose(bit, 1, 0));
    return bits.reduce((high, bit) => this.apply(high, digitOf(bit), (upper, digit) => 2 * upper + digit), 0);
  }

  /** Two's complement, highest bit first. */
  toBits(integer: number, width: number): Bit[] {
    const isSet = (value: number, place: number): boolean => Math.floor(value / 2 ** Math.min(place, 60)) % 2 !== 0;
    return Array.from({ length: width }, (_, index) => this.when(integer, (value) => isSet(value, width - 1 - index)));
  }
}
