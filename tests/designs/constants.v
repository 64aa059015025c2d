// Outputs that are constant, pass an input through or repeat another, some only by their function.
module top(input a, input b, input c, output zero, output one, output same, output inverse, output hidden, output y, output copy);
  assign zero = (a & b) & ~(a | c);
  assign one = 1'b1;
  assign same = a;
  assign inverse = ~b;
  assign hidden = (a & b) | (a & ~b);
  assign y = a ^ b ^ c;
  assign copy = y;
endmodule
