// RTL, not a netlist: a serial CRC-8 with a count of the bits seen. docs/flows.md takes it through Yosys.
module crc8 (
    input            clk,
    input            rst_n,
    input            valid,
    input            data,
    output reg [7:0] crc,
    output           byte_done
);
  reg [2:0] count;
  wire feedback = crc[7] ^ data;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      crc   <= 8'h00;
      count <= 3'd0;
    end else if (valid) begin
      crc   <= {crc[6:0], 1'b0} ^ (feedback ? 8'h07 : 8'h00);
      count <= count + 3'd1;
    end

  assign byte_done = valid && count == 3'd7;
endmodule
