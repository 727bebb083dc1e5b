// Written by netrel
// Each copy and voter is a keep_hierarchy module of its own. Synthesis would merge them otherwise.

module guard (clk, en, a, q, y);
  input clk;
  input en;
  input [1:0] a;
  output q;
  output y;
  wire q_enabled;
  wire s;
  wire c;
  wire q_hold_part0_tmr0;
  wire q_hold_part0_tmr1;
  wire q_hold_part0_tmr2;
  wire q_hold_part1_tmr0;
  wire q_hold_part1_tmr1;
  wire q_hold_part1_tmr2;
  wire q_hold_tmr0;
  wire q_hold_tmr1;
  wire q_hold_tmr2;
  wire q_tmr0;
  wire q_tmr1;
  wire q_tmr2;
  wire y_tmr0;
  wire y_tmr1;
  wire y_tmr2;
  assign q_enabled = 1'b1;
  HA add (.A(a[0]), .B(a[1]), .S(s), .CO(c));
  (* keep, dont_touch = "true" *) guard_nrkeep_INV q_hold_part0_tmr0_i (.A(s), .Y(q_hold_part0_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_INV q_hold_part0_tmr1_i (.A(s), .Y(q_hold_part0_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_INV q_hold_part0_tmr2_i (.A(s), .Y(q_hold_part0_tmr2));
  (* keep, dont_touch = "true" *) guard_nrkeep_NOR2 q_hold_part1_tmr0_i (.A(en), .B(q), .Y(q_hold_part1_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_NOR2 q_hold_part1_tmr1_i (.A(en), .B(q), .Y(q_hold_part1_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_NOR2 q_hold_part1_tmr2_i (.A(en), .B(q), .Y(q_hold_part1_tmr2));
  (* keep, dont_touch = "true" *) guard_nrkeep_AOI21 q_hold_tmr0_i (.A(en), .B(q_hold_part0_tmr0), .C(q_hold_part1_tmr0), .Y(q_hold_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_AOI21 q_hold_tmr1_i (.A(en), .B(q_hold_part0_tmr1), .C(q_hold_part1_tmr1), .Y(q_hold_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_AOI21 q_hold_tmr2_i (.A(en), .B(q_hold_part0_tmr2), .C(q_hold_part1_tmr2), .Y(q_hold_tmr2));
  (* keep, dont_touch = "true" *) guard_nrkeep_EDFF state_tmr0 (.CK(clk), .D(q_hold_tmr0), .E(q_enabled), .Q(q_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_EDFF state_tmr1 (.CK(clk), .D(q_hold_tmr1), .E(q_enabled), .Q(q_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_EDFF state_tmr2 (.CK(clk), .D(q_hold_tmr2), .E(q_enabled), .Q(q_tmr2));
  (* keep, dont_touch = "true" *) guard_nrvoter q_i (.A(q_tmr0), .B(q_tmr1), .C(q_tmr2), .Y(q));
  (* keep, dont_touch = "true" *) guard_nrkeep_NAND2 last_tmr0 (.A(c), .B(q), .Y(y_tmr0));
  (* keep, dont_touch = "true" *) guard_nrkeep_NAND2 last_tmr1 (.A(c), .B(q), .Y(y_tmr1));
  (* keep, dont_touch = "true" *) guard_nrkeep_NAND2 last_tmr2 (.A(c), .B(q), .Y(y_tmr2));
  (* keep, dont_touch = "true" *) guard_nrvoter y_i (.A(y_tmr0), .B(y_tmr1), .C(y_tmr2), .Y(y));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_INV (A, Y);
  input A;
  output Y;
  INV copy (.A(A), .Y(Y));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_NOR2 (A, B, Y);
  input A;
  input B;
  output Y;
  NOR2 copy (.A(A), .B(B), .Y(Y));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_AOI21 (A, B, C, Y);
  input A;
  input B;
  input C;
  output Y;
  AOI21 copy (.A(A), .B(B), .C(C), .Y(Y));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_EDFF (CK, D, E, Q);
  input CK;
  input D;
  input E;
  output Q;
  EDFF copy (.CK(CK), .D(D), .E(E), .Q(Q));
endmodule

(* keep_hierarchy *)
module guard_nrvoter (A, B, C, Y);
  input A;
  input B;
  input C;
  output Y;
  wire Y_part0;
  wire Y_part1;
  NOR2 part0 (.A(B), .B(C), .Y(Y_part0));
  AOI21 part1 (.A(B), .B(C), .C(A), .Y(Y_part1));
  NOR2 part2 (.A(Y_part0), .B(Y_part1), .Y(Y));
endmodule

(* keep_hierarchy *)
module guard_nrkeep_NAND2 (A, B, Y);
  input A;
  input B;
  output Y;
  NAND2 copy (.A(A), .B(B), .Y(Y));
endmodule
