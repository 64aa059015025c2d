// A two-bit counter in the cells of toy.lib, mapped with no care for area.
module counter(clk, rst_n, enable, q);
  input clk, rst_n, enable;
  output [1:0] q;
  wire [1:0] d;
  wire a, b, c, carry, q1_n;
  NAND2_1 g1 (.A(q[0]), .B(enable), .Y(a));
  NAND2_1 g2 (.A(q[0]), .B(a), .Y(b));
  NAND2_1 g3 (.A(enable), .B(a), .Y(c));
  NAND2_2 g4 (.A(b), .B(c), .Y(d[0]));
  AND2_1 g5 (.A(q[0]), .B(enable), .Y(carry));
  INV_4 g6 (.A(q[1]), .Y(q1_n));
  MUX2_1 g7 (.A(q[1]), .B(q1_n), .S(carry), .Y(d[1]));
  DFFR_1 r0 (.CK(clk), .RN(rst_n), .D(d[0]), .Q(q[0]));
  DFFR_1 r1 (.CK(clk), .RN(rst_n), .D(d[1]), .Q(q[1]));
endmodule
