// Sends bytes through examples/ice40/link.v, with its line looped back.
`timescale 1ns / 1ns
module bench;
  localparam BIT = 2 * 104, BYTES = 64;
  reg clock = 0, to_link = 1;
  wire from_link, line, locked;
  wire [3:0] errors;
  link device (
      .clock(clock), .uart_in(to_link), .uart_out(from_link),
      .line_in(line), .line_out(line), .locked(locked), .errors(errors)
  );
  always #1 clock = !clock;

  integer sent, heard = 0, right = 0, i, j;
  reg [9:0] frame;
  initial begin
    #1000;
    for (sent = 0; sent < BYTES; sent = sent + 1) begin
      frame = {1'b1, 8'd37 * sent[7:0], 1'b0};
      for (i = 0; i < 10; i = i + 1) #BIT to_link = frame[i];
      #(2 * (sent % 7));
    end
    #(30 * BIT) $display("%0d bytes arrived, with %0d errors", right, errors);
    $finish;
  end

  reg [7:0] data;
  always @(negedge from_link) if ($time > 1000) begin
    #(BIT / 2);
    for (j = 0; j < 8; j = j + 1) #BIT data[j] = from_link;
    right = right + (data === 8'd37 * heard[7:0]);
    heard = heard + 1;
    #BIT;
  end
endmodule
