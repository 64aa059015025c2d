// A state machine with an asynchronous reset and enables.
module top(input clk, input reset_n, input enable, input [1:0] coin, output reg vend, output reg [3:0] credit);
  reg [1:0] state;
  always @(posedge clk or negedge reset_n)
    if (!reset_n) begin
      state <= 0;
      credit <= 4'd3;
      vend <= 0;
    end else if (enable) begin
      vend <= state == 2;
      case (state)
        0: if (coin != 0) state <= 1;
        1: begin
          credit <= credit + coin;
          if (credit > 9) state <= 2;
        end
        2: begin
          credit <= credit - 4'd10;
          state <= 3;
        end
        3: state <= 0;
      endcase
    end
endmodule
