// A running parity that deadlocks on purpose: its loop has two registers, and a loop needs three. DATA and NULL fill
// one each, and neither has a free register to move into. With REGISTERS = 3 it runs.

module register #(parameter HOLDS_DATA = 0) (output q_0, q_1, ko, input d_0, d_1, ki, rst);
  if (HOLDS_DATA) TH22D zero (q_0, d_0, ki, rst);
  else TH22N zero (q_0, d_0, ki, rst);
  TH22N one (q_1, d_1, ki, rst);
  TH12B none (ko, q_0, q_1);
endmodule

module deadlock #(parameter REGISTERS = 2) (input x_0, x_1, output parity_0, parity_1, input ki, rst, output ko);
  wire next_0, next_1, state_0, state_1, back_0, back_1, state_ko, back_ko, result_ki;

  THXOR0 even (next_0, x_0, state_0, x_1, state_1);
  THXOR0 odd (next_1, x_0, state_1, x_1, state_0);
  register result (parity_0, parity_1, ko, next_0, next_1, result_ki, rst);
  TH22 both (result_ki, ki, back_ko);
  if (REGISTERS == 3) register spare (back_0, back_1, back_ko, parity_0, parity_1, state_ko, rst);
  else assign {back_0, back_1, back_ko} = {parity_0, parity_1, state_ko};
  register #(1) state (state_0, state_1, state_ko, back_0, back_1, ko, rst);
endmodule
