// An ALU, which has a small BDD, beside a multiplier, which has none.
module top(input [15:0] a, input [15:0] b, input [7:0] c, input [7:0] d, input [1:0] op, output reg [7:0] result, output [31:0] product);
  assign product = a * b;
  always @*
    case (op)
      0: result = c + d;
      1: result = c - d;
      2: result = c & d;
      3: result = c ^ d;
    endcase
endmodule
