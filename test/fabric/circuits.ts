/** Small designs that each show one thing that the emulator must get right. */
import { verilog } from '../support.js';

const dualRail = (name: string, ack?: string) => ({
  rails: [`${name}_0`, `${name}_1`],
  ack,
  ackHigh: ack && 'request',
});

/** Both requests of the mutex are one net, so every token is a tie. */
export const coinToss = verilog(
  `module toss (input go, ki, rst, output ko, side_0, side_1);
    MUTEX choose (heads, tails, go, go);
    TH22N zero (side_0, heads, ki, rst), one (side_1, tails, ki, rst);
    TH12B none (ko, side_0, side_1);
  endmodule`,
  { inputs: { go: { rails: ['go'], ack: 'ko', ackHigh: 'request' } }, outputs: { side: dualRail('side', 'ki') } },
);

/** As `x` falls, `either` begins to follow `copy` down, and `late` raises it again before it has fallen. */
export const glitch = verilog(
  `module glitch (input x, output y, either);
    TH11 follow (copy, x), relay (late, opposite), pass (y, copy);
    TH11B invert (opposite, x);
    TH12 any (either, copy, late);
  endmodule`,
  { inputs: { x: { rails: ['x'] } }, outputs: { y: { rails: ['y'] } } },
);

export const bothRails = verilog(`module both (input x_0, x_1, output y_0, y_1);
  TH12 zero (y_0, x_0, x_1), one (y_1, x_0, x_1);
endmodule`);

/** It takes no notice of `ki`, so the quick digit goes back to NULL while the slow one is still on its way. */
export const impatient = verilog(
  `module impatient (input x, ki, output ko, output [1:0] y);
    wire [9:0] chain;
    TH11 delay [9:0] (chain, {chain[8:0], x});
    TH11 quick (y[0], x), slow (y[1], chain[9]);
    TH11B none (ko, x);
  endmodule`,
  {
    inputs: { x: { rails: ['x'], ack: 'ko', ackHigh: 'request' } },
    outputs: { y: { digits: 2, rails: ['y[i]'], ack: 'ki', ackHigh: 'request' } },
  },
);

/** A ring of gates oscillates, and no output ever comes. */
export const spinner = verilog(
  `module spinner (input x_0, x_1, output y);
    TH11B invert (spin, again);
    TH11 relay (again, spin);
    TH33 never (y, x_0, x_1, spin);
  endmodule`,
  { inputs: { x: dualRail('x') }, outputs: { y: { rails: ['y'] } } },
);

/** Two registers side by side, each with its own acknowledges, of which the upper digit's is slower. */
export function digitwise(ackHigh: 'request' | 'received') {
  const [request, done] = ackHigh === 'request' ? ['TH11', 'TH12B'] : ['TH11B', 'TH12'];
  const channel = (name: string, ack: string) => ({ digits: 2, rails: [`${name}_0[i]`, `${name}_1[i]`], ack, ackHigh });
  return verilog(
    `module digitwise (input [1:0] x_0, x_1, ki, input rst, output [1:0] y_0, y_1, ko);
      wire [1:0] open;
      wire [5:0] chain;
      TH11 delay [5:0] (chain, {chain[4:0], ki[1]});
      ${request} ask [1:0] (open, {chain[5], ki[0]});
      TH22N zero [1:0] (y_0, x_0, open, rst), one [1:0] (y_1, x_1, open, rst);
      ${done} seen [1:0] (ko, y_0, y_1);
    endmodule`,
    { inputs: { x: channel('x', 'ko[i]') }, outputs: { y: channel('y', 'ki[i]') } },
  );
}

/** Each token goes to one of two outputs that carry no data. */
export const sorter = verilog(
  `module sorter (input x_0, x_1, zeros_ki, ones_ki, rst, output ko, zeros, ones);
    TH22N zero (zeros, x_0, zeros_ki, rst), one (ones, x_1, ones_ki, rst);
    TH12B none (ko, zeros, ones);
  endmodule`,
  {
    inputs: { x: dualRail('x', 'ko') },
    outputs: { zeros: { rails: ['zeros'], ack: 'zeros_ki' }, ones: { rails: ['ones'], ack: 'ones_ki' } },
  },
);
