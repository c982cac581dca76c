/**
 * When a threshold gate sets, as a sum of products. Each term is a mask of the inputs that must all be 1,
 * with the first input in the lowest bit: AB + CD is `[0b0011, 0b1100]`.
 */
export type Terms = readonly number[];

export interface GateFunction {
  readonly inputs: number;
  readonly terms: Terms;
}

function sumOfProducts(equation: string): GateFunction {
  const mask = (product: string): number => [...product].reduce((bits, pin) => bits | (1 << 'ABCD'.indexOf(pin)), 0);
  const terms = equation.split(' + ').map(mask);
  return { inputs: 32 - Math.clz32(Math.max(...terms)), terms };
}

/** The 27 fundamental NCL gates (Smith 2007, Table 1). */
export const gates = {
  TH12: sumOfProducts('A + B'),
  TH22: sumOfProducts('AB'),
  TH13: sumOfProducts('A + B + C'),
  TH23: sumOfProducts('AB + AC + BC'),
  TH33: sumOfProducts('ABC'),
  TH23w2: sumOfProducts('A + BC'),
  TH33w2: sumOfProducts('AB + AC'),
  TH14: sumOfProducts('A + B + C + D'),
  TH24: sumOfProducts('AB + AC + AD + BC + BD + CD'),
  TH34: sumOfProducts('ABC + ABD + ACD + BCD'),
  TH44: sumOfProducts('ABCD'),
  TH24w2: sumOfProducts('A + BC + BD + CD'),
  TH34w2: sumOfProducts('AB + AC + AD + BCD'),
  TH44w2: sumOfProducts('ABC + ABD + ACD'),
  TH34w3: sumOfProducts('A + BCD'),
  TH44w3: sumOfProducts('AB + AC + AD'),
  TH24w22: sumOfProducts('A + B + CD'),
  TH34w22: sumOfProducts('AB + AC + AD + BC + BD'),
  TH44w22: sumOfProducts('AB + ACD + BCD'),
  TH54w22: sumOfProducts('ABC + ABD'),
  TH34w32: sumOfProducts('A + BC + BD'),
  TH54w32: sumOfProducts('AB + ACD'),
  TH44w322: sumOfProducts('AB + AC + AD + BC'),
  TH54w322: sumOfProducts('AB + AC + BCD'),
  THxor0: sumOfProducts('AB + CD'),
  THand0: sumOfProducts('AB + BC + AD'),
  TH24comp: sumOfProducts('AC + BC + AD + BD'),
} as const;

/** Whether the inputs in the mask `high` set a gate. */
export function isSet(terms: Terms, high: number): boolean {
  return terms.some((term) => (term & high) === term);
}
