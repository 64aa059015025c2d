// Buffers that must stay, and outputs that tempt an optimiser to write an `assign`.
module top(input clk, input [8:0] a, output reg [8:0] q, output zero, one, also_one, y, same_y);
  wire [8:0] late;
  wire half;
  (* keep *) BUF_4 delay1 (.A(a[0]), .Y(half));
  (* dont_touch = "true" *) BUF_4 delay2 (.A(half), .Y(late[0]));
  (* dont_touch = "false" *) BUF_4 free (.A(a[1]), .Y(late[1]));
  BUF_4 by_rx (.A(a[2]), .Y(late[2]));
  BUF_4 by_list (.A(a[3]), .Y(late[3]));
  line whole (.a(a[4]), .y(late[4]));
  (* syn_keep *) wire probe;
  BUF_4 by_net (.A(a[5]), .Y(probe));
  assign late[5] = probe ^ a[0];
  marked_line #(.N(1)) flat (.a(a[6]), .y(late[6]));
  (* keep = 1'b1 *) plain_line by_instance (.a(a[7]), .y(late[7]));
  (* keep = 1'b0 *) plain_line unmarked (.a(a[8]), .y(late[8]));
  always @(posedge clk) q <= late;
  assign {zero, one, also_one} = 3'b011;
  assign y = a[0] & a[1] | q[2];
  assign same_y = y;
endmodule

(* dont_touch = "yes" *)
module marked_line #(parameter N = 0) (input a, output y);
  BUF_4 b (.A(a), .Y(y));
endmodule

module plain_line(input a, output y);
  BUF_4 b (.A(a), .Y(y));
endmodule

(* keep_hierarchy, dont_touch *)
module line(input a, output y);
  BUF_4 inner (.A(a), .Y(y));
endmodule
