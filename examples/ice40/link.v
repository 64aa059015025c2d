// Carries a UART over a fibre or an AC-coupled pair, in 8b/10b code. The line sends commas while it
// is idle, and the receiver finds the bits and the symbols from those.
module link (
    input clock,
    input uart_in,
    output uart_out,
    input line_in,
    output line_out,
    output locked,
    output [3:0] errors
);
  wire [7:0] to_send, received, oldest;
  wire is_waiting, is_taken, is_received, is_queued, is_idle;

  uart_receiver from_host (clock, uart_in, is_taken, to_send, is_waiting);
  line_sender to_line (clock, to_send, is_waiting, is_taken, line_out);
  line_receiver from_line (clock, line_in, received, is_received, locked, errors);
  queue bytes (clock, received, is_received, is_idle, oldest, is_queued);
  uart_sender to_host (clock, oldest, is_queued, uart_out, is_idle);
endmodule

// Four bytes, for a far end whose clock is a little faster than ours.
module queue (input clock, input [7:0] data, input push, input pop, output [7:0] oldest, output has_any);
  (* ram_style = "logic" *) reg [7:0] bytes[0:3];
  reg [2:0] pushed = 0, popped = 0;

  assign oldest = bytes[popped[1:0]];
  assign has_any = pushed != popped;
  always @(posedge clock) begin
    if (push && pushed != (popped ^ 3'd4)) {bytes[pushed[1:0]], pushed} <= {data, pushed + 3'd1};
    if (pop && has_any) popped <= popped + 1;
  end
endmodule

// 115,200 baud from a clock of 12 MHz.
`define BAUD_CYCLES 104

module uart_receiver (input clock, input pin, input is_taken, output reg [7:0] data, output reg is_waiting = 0);
  reg [1:0] low = 0;
  reg [6:0] cycles = 0;
  reg [3:0] bits = 0;
  reg [7:0] shift;

  always @(posedge clock) begin
    low <= {low[0], !pin};
    if (is_taken) is_waiting <= 0;
    if (bits == 0) begin
      cycles <= `BAUD_CYCLES / 2;
      if (low[1]) bits <= 10;
    end else if (cycles != 0) cycles <= cycles - 1;
    else begin
      cycles <= `BAUD_CYCLES - 1;
      bits <= bits - 1;
      shift <= {!low[1], shift[7:1]};
      if (bits == 1 && !low[1]) {data, is_waiting} <= {shift, 1'b1};
    end
  end
endmodule

module uart_sender (input clock, input [7:0] data, input start, output pin, output is_idle);
  reg [6:0] cycles = 0;
  reg [3:0] bits = 0;
  // Inverted, so that the pin is high after power-up.
  reg [8:0] shift = 0;

  assign pin = !shift[0];
  assign is_idle = bits == 0;
  always @(posedge clock)
    if (is_idle) begin
      if (start) {shift, bits} <= {~data, 1'b1, 4'd10};
    end else if (cycles == `BAUD_CYCLES - 1) {shift, bits, cycles} <= {shift >> 1, bits - 4'd1, 7'd0};
    else cycles <= cycles + 1;
endmodule

// A bit lasts four cycles.
module line_sender (input clock, input [7:0] data, input is_waiting, output is_taken, output pin);
  reg [5:0] cycles = 0;
  reg [9:0] shift = 0;
  reg disparity = 0;
  wire [9:0] symbol;
  wire next_disparity;

  encoder code (data, !is_waiting, disparity, symbol, next_disparity);
  assign is_taken = cycles == 39;
  assign pin = shift[9];
  always @(posedge clock) begin
    cycles <= is_taken ? 0 : cycles + 1;
    if (is_taken) {shift, disparity} <= {symbol, next_disparity};
    else if (cycles[1:0] == 3) shift <= shift << 1;
  end
endmodule

module line_receiver (
    input clock,
    input pin,
    output [7:0] data,
    output is_received,
    output reg locked = 0,
    output reg [3:0] errors = 0
);
  reg [2:0] samples = 0;
  reg [1:0] phase = 0;
  reg [9:0] symbol = 0;
  reg [3:0] bits = 0;
  reg disparity = 0;
  wire [9:0] expected;
  wire next_disparity;
  wire is_comma = symbol == 10'b0011111010 || symbol == 10'b1100000101;
  wire is_whole = phase == 2 && bits == 9;

  // A symbol is right if what it decodes to is sent as that symbol.
  decoder decode (symbol, data);
  encoder check (data, 1'b0, disparity, expected, next_disparity);
  assign is_received = is_whole && locked && symbol == expected;
  always @(posedge clock) begin
    samples <= {samples[1:0], pin};
    phase <= samples[2] != samples[1] ? 0 : phase + 1;
    if (phase == 1) symbol <= {symbol[8:0], samples[2]};
    if (phase == 2) bits <= is_comma || is_whole ? 0 : bits + 1;
    if (phase == 2 && is_comma) {locked, disparity} <= {1'b1, !symbol[9]};
    else if (is_received) disparity <= next_disparity;
    else if (is_whole && locked) {locked, errors} <= {1'b0, errors + 4'd1};
  end
endmodule

// The code of Widmer and Franaszek. `disparity` is 1 while more ones than zeros have been sent.
module encoder (input [7:0] data, input comma, input disparity, output [9:0] symbol, output next_disparity);
  wire [5:0] six;
  wire [3:0] four;
  five_to_six low (data[4:0], six);
  three_to_four high (data[7:5], four);

  wire six_is_heavy = six[0] + six[1] + six[2] + six[3] + six[4] + six[5] != 3'd3;
  wire four_is_heavy = data[7:5] == 0 || data[7:5] == 4 || data[7:5] == 7;
  wire between = disparity ^ six_is_heavy;
  wire [5:0] first = disparity && (six_is_heavy || data[4:0] == 7) ? ~six : six;
  // The usual code for 7 would make a run of five here.
  wire [3:0] chosen = data[7:5] == 7 && first[1:0] == {2{!between}} ? 4'b0111 : four;
  wire [3:0] second = between && (four_is_heavy || data[7:5] == 3) ? ~chosen : chosen;

  assign symbol = comma ? 10'b0011111010 ^ {10{disparity}} : {first, second};
  assign next_disparity = comma ? !disparity : between ^ four_is_heavy;
endmodule

module decoder (input [9:0] symbol, output reg [7:0] data);
  wire [5:0] sixes[0:31];
  wire [3:0] fours[0:7];
  genvar g;
  for (g = 0; g < 32; g = g + 1) five_to_six low (g[4:0], sixes[g]);
  for (g = 0; g < 8; g = g + 1) three_to_four high (g[2:0], fours[g]);

  integer value;
  always @* begin
    data = {3'd7, 5'd0};
    // A balanced code stands for its own value, and not for that of its complement.
    for (value = 0; value < 32; value = value + 1) if (symbol[9:4] == ~sixes[value]) data[4:0] = value;
    for (value = 0; value < 32; value = value + 1) if (symbol[9:4] == sixes[value]) data[4:0] = value;
    for (value = 0; value < 8; value = value + 1) if (symbol[3:0] == ~fours[value]) data[7:5] = value;
    for (value = 0; value < 8; value = value + 1) if (symbol[3:0] == fours[value]) data[7:5] = value;
  end
endmodule

// Both tables have the form that is sent after more zeros than ones.
module five_to_six (input [4:0] value, output [5:0] code);
  localparam [0:191] CODES = {
    6'b100111, 6'b011101, 6'b101101, 6'b110001, 6'b110101, 6'b101001, 6'b011001, 6'b111000,
    6'b111001, 6'b100101, 6'b010101, 6'b110100, 6'b001101, 6'b101100, 6'b011100, 6'b010111,
    6'b011011, 6'b100011, 6'b010011, 6'b110010, 6'b001011, 6'b101010, 6'b011010, 6'b111010,
    6'b110011, 6'b100110, 6'b010110, 6'b110110, 6'b001110, 6'b101110, 6'b011110, 6'b101011
  };
  wire [5:0] codes[0:31];
  genvar g;
  for (g = 0; g < 32; g = g + 1) assign codes[g] = CODES[6*g+:6];
  assign code = codes[value];
endmodule

module three_to_four (input [2:0] value, output [3:0] code);
  localparam [0:31] CODES = {4'b1011, 4'b1001, 4'b0101, 4'b1100, 4'b1101, 4'b1010, 4'b0110, 4'b1110};
  assign code = CODES[4*value+:4];
endmodule
