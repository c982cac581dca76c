/**
 * Splits a threshold gate of five or more inputs. The pieces set when the gate would, and clear only when all its
 * inputs have, as long as the inputs rise and then fall as the handshake makes them.
 */
import { onesIn } from '../../netlist/cells/names.js';
import type { Terms } from '../../netlist/gates.js';
import type { Net, ThresholdGate } from '../../netlist/netlist.js';
import { allOf, ELEMENT_INPUTS, isOr, type Pieces, type Shape, selected } from './pieces.js';

export interface WideSplit {
  readonly shape: Shape;
  /** What must be true of the inputs for no piece to be a gate orphan, unless the netlist shows that it is. */
  readonly condition?: string;
}

/** Whether a net rises for every token, as a request or a completion signal does, and a rail does not. */
export type IsControl = (net: Net) => boolean;

/** The distinct parts of some terms that lie within a mask. */
function project(terms: Terms, mask: number): number[] {
  return [...new Set(terms.map((term) => term & mask))];
}

/** Cuts the inputs into the smallest groups such that the gate is the AND of a function of each. */
function factorise(terms: Terms, mask: number): number[] {
  const whole = project(terms, mask).length;
  const lowest = mask & -mask;
  const parts = Array.from({ length: mask }, (_, part) => part).filter(
    (part) => part & lowest && (part & mask) === part,
  );
  const factor = parts
    .sort((first, second) => onesIn(first) - onesIn(second))
    .find((part) => project(terms, part).length * project(terms, mask ^ part).length === whole);
  return factor === undefined ? [mask] : [factor, ...factorise(terms, mask ^ factor)];
}

function shapeWithin(inputs: readonly Net[], terms: Terms, mask: number): Shape {
  const pins = selected([...inputs.keys()], mask);
  const compact = (term: number): number => pins.reduce((bits, pin, index) => bits | (((term >> pin) & 1) << index), 0);
  return { inputs: selected(inputs, mask), terms: project(terms, mask).map(compact), inverted: false };
}

/** Any function at all: it sets by an OR of its terms, and an OR of all its inputs keeps it from clearing early. */
function byTerms({ inputs, terms }: Shape, pieces: Pieces): Shape {
  if (isOr(terms) && terms.length === inputs.length) return pieces.or(inputs);
  const products = terms.map((term) => pieces.netOf(allOf(pieces.narrow(selected(inputs, term), allOf))));
  const [isSet, isBusy] = [products, inputs].map((nets) => pieces.netOf(pieces.or(nets)));
  return allOf([isSet, isBusy]);
}

export function splitWide(gate: ThresholdGate, pieces: Pieces, isControl: IsControl): WideSplit {
  const { inputs, terms, inverted, resetTo } = gate;
  const every = (1 << inputs.length) - 1;
  // An input that is in no term only keeps the gate from clearing, and is no factor of it.
  const factors = terms.reduce((used, term) => used | term) === every ? factorise(terms, every) : [every];
  if (factors.length === 1) {
    const condition = isOr(terms)
      ? 'at most one input rises for each token'
      : 'at most one input group is met, and no other input rises, for each token';
    return { shape: { ...byTerms(gate, pieces), inverted, resetTo }, condition };
  }
  // A piece that holds must come out of reset in the state of the gate that it is part of.
  const pieceReset = resetTo === undefined ? undefined : Number(inverted) === resetTo ? 0 : 1;
  const piece = (shape: Shape): Net => pieces.inner({ ...shape, resetTo: isOr(shape.terms) ? undefined : pieceReset });
  const isData = (factor: number): boolean => onesIn(factor) > 1 || !isControl(selected(inputs, factor)[0]);
  const data = factors.filter(isData);
  const dataMask = data.reduce((mask, factor) => mask | factor, 0);
  // If all the data meets in one piece, that piece sets only when the gate is going to.
  const groups = onesIn(dataMask) <= ELEMENT_INPUTS && dataMask !== 0 ? [dataMask] : data;
  const netOfGroup = (mask: number): Net => {
    const shape = shapeWithin(inputs, terms, mask);
    if (shape.inputs.length === 1) return shape.inputs[0];
    return piece(shape.inputs.length > ELEMENT_INPUTS ? byTerms(shape, pieces) : shape);
  };
  const nets = [...groups.map(netOfGroup), ...selected(inputs, ~dataMask)];
  const joined = pieces.narrow(nets, (some) => ({ ...allOf(some), resetTo: pieceReset }));
  const isSafe = onesIn(dataMask) <= ELEMENT_INPUTS;
  const condition = isSafe ? undefined : 'the gate sets for every token for which a piece of it does';
  return { shape: { ...allOf(joined), inverted, resetTo }, condition };
}
