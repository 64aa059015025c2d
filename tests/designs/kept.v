module top(input [3:0] a, input [3:0] b, output y, output z);
  (* keep *) wire middle;
  assign middle = (a[1] & b[0]) | (a[3] & b[2]);
  assign y = middle ? ^a : &b;
  assign z = (a[0] & b[1]) | (a[2] & b[3]);
endmodule
