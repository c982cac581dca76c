// A pipelined multiplier of two N-bit numbers. Each row adds one partial product, and ends in a register.
// Bit i of a word w is on rails w_0[i] and w_1[i]. A request of 1 asks for DATA.

// Gathers W signals in a tree of C-elements.
module gather #(parameter W = 4) (output z, input [W-1:0] a);
  if (W == 1) assign z = a[0];
  else if (W == 2) TH22 all (z, a[0], a[1]);
  else if (W == 3) TH33 all (z, a[0], a[1], a[2]);
  else if (W == 4) TH44 all (z, a[0], a[1], a[2], a[3]);
  else begin : tree
    wire [(W+3)/4-1:0] part;
    for (genvar i = 0; i < W; i = i + 4) begin : four
      localparam SIZE = W - i < 4 ? W - i : 4;
      gather #(SIZE) some (part[i/4], a[i+SIZE-1:i]);
    end
    gather #((W+3)/4) rest (z, part);
  end
endmodule

module register #(parameter W = 4) (output [W-1:0] q_0, q_1, output ko, input [W-1:0] d_0, d_1, input ki, rst);
  wire [W-1:0] empty;
  for (genvar i = 0; i < W; i = i + 1) begin : digit
    TH22N zero (q_0[i], d_0[i], ki, rst);
    TH22N one (q_1[i], d_1[i], ki, rst);
    TH12B none (empty[i], q_0[i], q_1[i]);
  end
  gather #(W) done (ko, empty);
endmodule

// Input-complete: neither rail fires until both inputs are DATA.
module and2 (output z_0, z_1, input x_0, x_1, y_0, y_1);
  THAND0 zero (z_0, x_0, y_0, x_1, y_1);
  TH22 one (z_1, x_1, y_1);
endmodule

module half_adder (output s_0, s_1, co_0, co_1, input x_0, x_1, y_0, y_1);
  THXOR0 sum0 (s_0, x_0, y_0, x_1, y_1);
  THXOR0 sum1 (s_1, x_0, y_1, x_1, y_0);
  and2 carry (co_0, co_1, x_0, x_1, y_0, y_1);
endmodule

module full_adder (output s_0, s_1, co_0, co_1, input x_0, x_1, y_0, y_1, ci_0, ci_1);
  TH23 carry0 (co_0, x_0, y_0, ci_0);
  TH23 carry1 (co_1, x_1, y_1, ci_1);
  TH34W2 sum0 (s_0, co_1, x_0, y_0, ci_0);
  TH34W2 sum1 (s_1, co_0, x_1, y_1, ci_1);
endmodule

// Adds a * b[ROW] * 2^ROW to the IN bits of the sum so far. The word that passes from row to row is the sum, and above
// it what later rows still need: a, and the bits of b that have not been used.
module row #(parameter N = 4, ROW = 0, IN = 0, OUT = 4, KEPT = 7) (
  output [KEPT+OUT-1:0] q_0, q_1,
  output ko,
  input [2*N-ROW+IN-1:0] d_0, d_1,
  input ki, rst
);
  wire [KEPT+OUT-1:0] next_0, next_1;
  wire [N-1:0] term_0, term_1, carry_0, carry_1;
  for (genvar i = 0; i < N; i = i + 1) begin : column
    and2 product (term_0[i], term_1[i], d_0[IN+i], d_1[IN+i], d_0[IN+N], d_1[IN+N]);
    if (ROW == 0) assign {next_0[i], next_1[i]} = {term_0[i], term_1[i]};
    else if (i == 0)
      half_adder add (next_0[ROW], next_1[ROW], carry_0[0], carry_1[0], term_0[0], term_1[0], d_0[ROW], d_1[ROW]);
    else if (ROW + i >= IN)
      half_adder add (next_0[ROW+i], next_1[ROW+i], carry_0[i], carry_1[i], term_0[i], term_1[i], carry_0[i-1], carry_1[i-1]);
    else
      full_adder add (next_0[ROW+i], next_1[ROW+i], carry_0[i], carry_1[i], term_0[i], term_1[i],
                      d_0[ROW+i], d_1[ROW+i], carry_0[i-1], carry_1[i-1]);
  end
  if (ROW > 0) begin : ends
    assign {next_0[ROW-1:0], next_1[ROW-1:0]} = {d_0[ROW-1:0], d_1[ROW-1:0]};
    assign {next_0[OUT-1], next_1[OUT-1]} = {carry_0[N-1], carry_1[N-1]};
  end
  if (KEPT > 0) begin : operands
    assign next_0[KEPT+OUT-1:OUT] = {d_0[2*N-ROW+IN-1:IN+N+1], d_0[IN+N-1:IN]};
    assign next_1[KEPT+OUT-1:OUT] = {d_1[2*N-ROW+IN-1:IN+N+1], d_1[IN+N-1:IN]};
  end
  register #(KEPT + OUT) hold (q_0, q_1, ko, next_0, next_1, ki, rst);
endmodule

module pipeline #(parameter N = 4) (
  input [N-1:0] a_0, a_1, b_0, b_1,
  output [2*N-1:0] p_0, p_1,
  input ki, rst,
  output ko
);
  wire [3*N:0] word_0 [N:0], word_1 [N:0];
  wire [N:0] request;

  register #(2 * N) entry (word_0[0][2*N-1:0], word_1[0][2*N-1:0], ko, {b_0, a_0}, {b_1, a_1}, request[0], rst);
  for (genvar r = 0; r < N; r = r + 1) begin : stage
    localparam IN = r == 0 ? 0 : r == 1 ? N : N + r;
    localparam OUT = r == 0 ? N : N + r + 1;
    localparam KEPT = r == N - 1 ? 0 : 2 * N - r - 1;
    row #(N, r, IN, OUT, KEPT) row (
      word_0[r+1][KEPT+OUT-1:0], word_1[r+1][KEPT+OUT-1:0], request[r],
      word_0[r][2*N-r+IN-1:0], word_1[r][2*N-r+IN-1:0], request[r+1], rst
    );
  end
  assign {p_0, p_1} = {word_0[N][2*N-1:0], word_1[N][2*N-1:0]};
  assign request[N] = ki;
endmodule
