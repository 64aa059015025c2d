module top((* infobdd_probability = "0.1" *) input a, (* infobdd_probability = "0.2 90%" *) input [1:0] b, output [1:0] y);
  assign y = {a | b[1], a & b[0]};
endmodule
