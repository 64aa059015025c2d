// Runs a program from SPI flash. It passes words and bytes through a RAM that starts at x, and prints each result.
`timescale 1ns / 1ps
module test_soc;
  reg clk = 0, resetn = 0, flash_miso = 0, iomem_ready = 0;
  wire flash_csb, flash_clk, flash_mosi, iomem_valid;
  wire [31:0] iomem_wdata;
  soc dut(.clk(clk), .resetn(resetn), .flash_csb(flash_csb), .flash_clk(flash_clk), .flash_mosi(flash_mosi), .flash_miso(flash_miso),
          .iomem_valid(iomem_valid), .iomem_ready(iomem_ready), .iomem_wdata(iomem_wdata), .iomem_rdata(32'bx), .ser_rx(1'b1));

  always #5 clk = !clk;
  reg [31:0] code [0:15];
  integer results = 0;
  initial begin
    code[0] = 32'h030000b7;  // lui  x1, 0x3000
    code[1] = 32'h00100113;  // li   x2, 1
    code[2] = 32'h00202223;  // sw   x2, 4(x0)
    code[3] = 32'h00402183;  // lw   x3, 4(x0)
    code[4] = 32'h00319213;  // slli x4, x3, 3
    code[5] = 32'h00324133;  // xor  x2, x4, x3
    code[6] = 32'h002004a3;  // sb   x2, 9(x0)
    code[7] = 32'h00904283;  // lbu  x5, 9(x0)
    code[8] = 32'h00510133;  // add  x2, x2, x5
    code[9] = 32'h0020a023;  // sw   x2, 0(x1)
    code[10] = 32'hfe1ff06f; // j    code[2]
    code[11] = 32'h00000013; // nop
    repeat (16) @(negedge clk);
    resetn = 1;
    repeat (2600) @(negedge clk);
    $display("%s", results >= 3 ? "PASSED" : "FAILED");
    $finish;
  end

  always @(negedge clk) begin
    iomem_ready <= resetn && iomem_valid && !iomem_ready;
    if (resetn && iomem_valid && !iomem_ready) begin
      $display("%h", iomem_wdata);
      results = results + (^iomem_wdata !== 1'bx);
    end
  end

  // The flash knows one command: a read, with 8 bits of opcode and 24 of address.
  reg [31:0] command, address;
  integer bits = 0;
  always @(posedge flash_csb) bits = 0;
  always @(posedge flash_clk) if (!flash_csb) begin
    if (bits < 32) command = {command, flash_mosi};
    bits = bits + 1;
  end
  always @(negedge flash_clk) if (bits >= 32) begin
    address = command[5:0] + (bits - 32) / 8;
    flash_miso <= code[address[5:2]][8 * address[1:0] + 7 - bits % 8];
  end
endmodule
