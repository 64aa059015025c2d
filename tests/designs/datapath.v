// Carries, a wide multiplexer and control logic, with room to shrink in every FPGA family.
module top(input clk, rst, input [7:0] a, b, input [2:0] op, output reg [7:0] y, output reg [2:0] state, output odd);
  reg [7:0] r;
  always @* case (op)
    0: r = a + b;
    1: r = a - y;
    2: r = a & b | y & ~b;
    3: r = a << b[2:0];
    4: r = a >> b[2:0];
    5: r = {8{a < b}} ^ y;
    6: r = a ^ b ^ {y[6:0], y[7]};
    default: r = {a[3:0], b[7:4]};
  endcase
  always @(posedge clk) begin
    if (state != 5 || op[0]) y <= r;
    state <= rst ? 3'd0 : state == 6 ? {1'b0, op[1:0]} : state + (r[1:0] == 2'd3);
  end
  assign odd = ^(y & a);
endmodule
