import { describe, expect, it } from 'vitest';
import { runUnplaced } from '../../index.js';
import { column, example, exampleVectors, vectorsOf, verilog } from '../support.js';

const channel = (name: string, ack?: string) => ({ rails: [name], ack, ackHigh: ack && 'request' });

/** Tokens with no data pass from `a` to `d` through `body` to `y`, and to `z` where there is one. */
function embeddedIn(body: string, outputs: object = {}): number {
  const text = `module stage (input a, b, c, d, ki, other_ki, rst, output y, z, ko); ${body} endmodule`;
  const inputs = Object.fromEntries([...'abcd'].map((name) => [name, channel(name, 'ko')]));
  const netlist = verilog(text, { inputs, outputs: { y: channel('y', 'ki'), ...outputs } });
  const tokens = [0, 0, 0, 0];
  const result = runUnplaced(netlist, {
    vectors: vectorsOf({ a: tokens, b: tokens, c: tokens, d: tokens }),
    jitterPercent: 30,
  });
  expect(result.fault).toBeUndefined();
  expect(column(result, 'y').length).toBeGreaterThanOrEqual(tokens.length);
  return result.report.embeddedRegisters;
}

const REGISTER = 'TH22N hold (y, all, ki, rst); TH11B none (ko, y);';
const fork = (secondKi: string) => `
  TH22 gate (both, a, b);
  TH44 later (all, both, b, c, d);
  TH22N hold (y, both, ki, rst), other (z, all, ${secondKi}, rst);
  TH22B none (ko, y, z);`;

describe('a register joins the gate before it', () => {
  it('when it is the only reader of a gate of three inputs', () => {
    expect(embeddedIn(`TH33 gate (all, a, b, c); ${REGISTER}`)).toBe(1);
  });

  it("when the gate's other readers lead only to registers under the same request", () => {
    expect(embeddedIn(fork('ki'), { z: channel('z', 'ki') })).toBe(1);
  });
});

describe('a register stays apart', () => {
  it('from a gate of four inputs, which has no pin for the request', () => {
    expect(embeddedIn(`TH44 gate (all, a, b, c, d); ${REGISTER}`)).toBe(0);
  });

  it('from a gate that also leads to a register under another request', () => {
    expect(embeddedIn(fork('other_ki'), { z: channel('z', 'other_ki') })).toBe(0);
  });

  it('from a gate that a channel watches', () => {
    expect(embeddedIn(`TH22 gate (all, a, b); ${REGISTER}`, { seen: channel('all') })).toBe(0);
  });

  it('from another register, whose stage a loop may need', () => {
    const body = 'TH22N first (all, a, open, rst), second (y, all, ki, rst); TH11B none (ko, all), next (open, y);';
    expect(embeddedIn(body)).toBe(0);
  });

  it("when it resets to DATA, and the gate's inputs can rise before it has cleared", () => {
    const body = `TH22 gate (all, a, b); TH22D hold (y, all, ki, rst); TH11B none (ko, y);`;
    expect(embeddedIn(body)).toBe(0);
  });

  it('when embedding is switched off', () => {
    const adder = example('fulladder.v');
    const { report } = runUnplaced(adder, { vectors: exampleVectors('fulladder.v', adder), embed: false });
    expect(report).toMatchObject({ logicElements: 11, embeddedRegisters: 0, mismatches: 0 });
  });
});
