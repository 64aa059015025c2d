module larger(input [3:0] a, input [3:0] b, output [3:0] y);
  assign y = a > b ? a : b;
endmodule

module top(input [3:0] a, input [3:0] b, input [3:0] c, output [3:0] y);
  wire [3:0] first;
  larger left(a, b ^ c, first);
  larger right(first + 4'd1, c, y);
endmodule
