// The largest of four words, whose BDD is small only if all four are interleaved.
module sorter(input [23:0] a, b, c, d, output [23:0] y);
  wire [23:0] p = a < b ? b : a, q = c < d ? d : c;
  assign y = p < q ? q : p;
endmodule
