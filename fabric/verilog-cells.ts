/** The device's parts as Verilog-2001, with the very timing rules that the emulator follows. */
import { COIN_INCREMENT, COIN_MULTIPLIER } from './emulator/arbiter.js';

export function branchModule(name: string): string {
  return `// A routed branch. It passes every change on, however short. Anything but 1 reads as 0.
module ${name} #(parameter DELAY = 0, parameter [0:0] START = 0) (output reg to = START, input from);
  always begin
    to <= #DELAY from === 1'b1;
    @(from);
  end
endmodule
`;
}

/** Declares `toggle`, which turns output `index` over at a given time, or withdraws a change that is still pending. */
function outputStage(width: number): string {
  return `  reg [${width - 1}:0] pending = 0;
  time due [0:${width - 1}];
  integer ticket = 0, alarm = 0;

  task settle;
    integer index;
    for (index = 0; index < ${width}; index = index + 1)
      if (pending[index] && due[index] <= $time) begin
        z[index] = !z[index];
        pending[index] = 0;
      end
  endtask

  task toggle(input integer index, input time at);
    begin
      settle;
      pending[index] = !pending[index];
      due[index] = at;
      ticket = ticket + 1;
      alarm <= #(at - $time) ticket;
    end
  endtask

  always @(alarm) settle;`;
}

export function elementModule(name: string, risePs: readonly number[], fallPs: readonly number[]): string {
  const delays = (table: readonly number[]): string =>
    table.map((ps, pin) => (pin < table.length - 1 ? `pin == ${pin} ? ${ps} : ` : ps)).join('');
  return `// An element. Bit {E, D, C, B, A} of SETS or CLEARS does so. Pins that change together are taken from A on.
module ${name} #(
  parameter [31:0] SETS = 0, CLEARS = 1,
  parameter [0:0] INV = 0, RESETS = 0, RV = 0, START = 0,
  parameter [4:0] START_PINS = 0
) (output reg [0:0] z = START ^ INV, input a, b, c, d, e, rst);
  reg state = START, held = 1, was_held;
  reg [4:0] seen = START_PINS, pins;
  integer next;
${outputStage(1)}

  // Pin 5 is reset.
  task evaluate(input integer pin);
    if ((held && RESETS ? RV : SETS[seen] || (state && !CLEARS[seen])) != state) begin
      state = !state;
      toggle(0, $time + (state ? (${delays(risePs)}) : (${delays(fallPs)})));
    end
  endtask

  always begin
    #0 was_held = held;
    held = rst !== 1'b0;
    if (held != was_held) evaluate(5);
    pins = {e === 1'b1, d === 1'b1, c === 1'b1, b === 1'b1, a === 1'b1};
    for (next = 0; next < 5; next = next + 1)
      if (seen[next] != pins[next]) begin
        seen[next] = pins[next];
        evaluate(next);
      end
    @(a or b or c or d or e or rst);
  end
endmodule
`;
}

export function mutexModule(name: string, grantPs: number, releasePs: number): string {
  return `// A mutex. One grant has fallen before the other begins to rise, and COIN settles ties.
module ${name} #(
  parameter [31:0] COIN = 0,
  parameter [1:0] START = 0
) (output reg [1:0] z = START, input [1:0] requests);
  reg [31:0] coin = COIN;
  reg [1:0] owner = START;
  time free_at = 0;
${outputStage(2)}

  always @(requests) begin
    #0 if (owner != 0 && (owner & requests) == 0) begin
      if (free_at < $time + ${releasePs}) free_at = $time + ${releasePs};
      toggle(owner[1], free_at);
      owner = 0;
    end
    if (owner == 0 && requests != 0) begin
      owner = requests;
      if (requests == 2'b11) begin
        coin = coin * 32'd${COIN_MULTIPLIER} + 32'd${COIN_INCREMENT};
        owner = coin[31] ? 2'b10 : 2'b01;
      end
      toggle(owner[1], (free_at > $time ? free_at : $time) + ${grantPs});
    end
  end
endmodule
`;
}
