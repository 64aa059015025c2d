// PicoSoC with few options and 64 bytes of RAM, so that it is quick to simulate as standard cells.
module soc(input clk, resetn, flash_miso, output flash_csb, flash_clk, flash_mosi,
           output iomem_valid, input iomem_ready, output [3:0] iomem_wstrb, output [31:0] iomem_wdata,
           input [31:0] iomem_rdata, input ser_rx, output ser_tx);
  picosoc #(.MEM_WORDS(16), .BARREL_SHIFTER(0), .ENABLE_MUL(0), .ENABLE_DIV(0), .ENABLE_COMPRESSED(0), .ENABLE_COUNTERS(0)) core(
    .clk(clk), .resetn(resetn), .irq_5(1'b0), .irq_6(1'b0), .irq_7(1'b0), .ser_rx(ser_rx), .ser_tx(ser_tx),
    .iomem_valid(iomem_valid), .iomem_ready(iomem_ready), .iomem_wstrb(iomem_wstrb), .iomem_wdata(iomem_wdata), .iomem_rdata(iomem_rdata),
    .flash_csb(flash_csb), .flash_clk(flash_clk), .flash_io0_do(flash_mosi),
    .flash_io0_di(flash_mosi), .flash_io1_di(flash_miso), .flash_io2_di(1'b1), .flash_io3_di(1'b1));
endmodule
