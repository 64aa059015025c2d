module top(input clk, input write, input [1:0] address, input [2:0] data, output [2:0] y);
  reg [2:0] words[0:3];
  always @(posedge clk) if (write && data != 0) words[address] <= data + 3'd1;
  assign y = words[address ^ data[1:0]] - data;
endmodule
