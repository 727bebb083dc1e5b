// Written by netrel
// Each copy and voter is a keep_hierarchy module of its own. Synthesis would merge them otherwise.

module guard (clk, rst, en, a, q, y);
  input clk;
  input rst;
  input en;
  input [1:0] a;
  output q;
  output y;
  wire n;
  wire n_tmr0;
  wire n_tmr1;
  wire n_tmr2;
  wire q_hold_tmr0;
  wire q_hold_tmr1;
  wire q_hold_tmr2;
  wire q_tmr0;
  wire q_tmr1;
  wire q_tmr2;
  xor h (y, n, q);
  (* keep, dont_touch = "true" *) guard_nrkeep_nand2 g_tmr0 (.I0(a[0]), .I1(a[1]), .Y(n_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_nand2 g_tmr1 (.I0(a[0]), .I1(a[1]), .Y(n_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_nand2 g_tmr2 (.I0(a[0]), .I1(a[1]), .Y(n_tmr2));
  (* keep, dont_touch = "true" *) guard_nrvoter n_i (.A(n_tmr0), .B(n_tmr1), .C(n_tmr2), .Y(n));
  (* keep, dont_touch = "true" *) guard_nrkeep_logic4 q_hold_tmr0_i (.I0(rst), .I1(en), .I2(n), .I3(q), .Y(q_hold_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_logic4 q_hold_tmr1_i (.I0(rst), .I1(en), .I2(n), .I3(q), .Y(q_hold_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_logic4 q_hold_tmr2_i (.I0(rst), .I1(en), .I2(n), .I3(q), .Y(q_hold_tmr2));
  (* keep, dont_touch = "true" *) guard_nrkeep_dff q_tmr0_i (.D(q_hold_tmr0), .C(clk), .Q(q_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_dff q_tmr1_i (.D(q_hold_tmr1), .C(clk), .Q(q_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_dff q_tmr2_i (.D(q_hold_tmr2), .C(clk), .Q(q_tmr2));
  (* keep, dont_touch = "true" *) guard_nrvoter q_i (.A(q_tmr0), .B(q_tmr1), .C(q_tmr2), .Y(q));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_nand2 (I0, I1, Y);
  input I0;
  input I1;
  output Y;
  nand (Y, I0, I1);
endmodule

(* keep_hierarchy *)
module guard_nrvoter (A, B, C, Y);
  input A;
  input B;
  input C;
  output Y;
  assign Y = (A & B) | (A & C) | (B & C);
endmodule

(* keep_hierarchy *)
module guard_nrkeep_logic4 (I0, I1, I2, I3, Y);
  input I0;
  input I1;
  input I2;
  input I3;
  output Y;
  assign Y = ~I0 & ((I1 & I2) | (~I1 & I3));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_dff (D, C, Q);
  input D;
  input C;
  output Q;
  reg Q = 1'b1;
  always @(posedge C) Q <= D;
endmodule
