module top(input a, input b, input c, output looped, output open, output fine);
  wire other = ~(looped & b);
  assign looped = ~(other & a);
  assign open = c ? a : 1'bx;
  assign fine = (a & b) ^ c;
endmodule
