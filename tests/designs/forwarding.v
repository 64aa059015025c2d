// An ALU behind two forwarding multiplexers. In a poor order, gates take many steps for few nodes.
module forwarding(input [31:0] a, b, c, d, input [4:0] r, s, t, input [1:0] op, output [31:0] y, output z);
  wire [31:0] p = r == t ? c : a, q = s == t ? d : b;
  assign y = op == 0 ? p + q : op == 1 ? p - q : op == 2 ? p & q : p ^ q;
  assign z = y == 0;
endmodule
