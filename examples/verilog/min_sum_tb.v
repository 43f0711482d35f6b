// A min-sum parity check on 8-bit words, with a test bench that decodes the vectors of
// `analyze frames`. From this folder:
//
//   analyze frames --code spc:6 --frames 1000 --lsb 0.125 --words hex:8 --out v.mem
//   iverilog -o bench min_sum_tb.v && vvp bench
//   analyze validate --code spc:6 --lsb 0.125 --words hex:8 --input v-llr.mem --extrinsic dump.mem --bits v-bits.mem

// Each output is the least size of the other inputs, with the product of their signs.
// Word j of a frame is bits [j*W +: W].
module min_sum #(parameter N = 6, W = 8) (input [N*W-1:0] llr, output reg [N*W-1:0] extrinsic);
  integer i, j;
  reg [W-1:0] word, size, least;
  reg negative;

  always @* for (j = 0; j < N; j = j + 1) begin
    least = {1'b0, {(W-1){1'b1}}};
    negative = 0;
    for (i = 0; i < N; i = i + 1) if (i != j) begin
      word = llr[i*W +: W];
      size = word[W-1] ? -word : word;
      negative = negative ^ word[W-1];
      if (size < least) least = size;
    end
    extrinsic[j*W +: W] = negative ? -least : least;
  end
endmodule

module bench;
  parameter N = 6, W = 8, FRAMES = 1000;
  reg [W-1:0] inputs [0:FRAMES*N-1];
  reg [W-1:0] outputs [0:FRAMES*N-1];
  reg [N*W-1:0] llr;
  wire [N*W-1:0] extrinsic;
  integer f, j;

  min_sum #(N, W) check (llr, extrinsic);

  initial begin
    $readmemh("v-llr.mem", inputs);
    for (f = 0; f < FRAMES; f = f + 1) begin
      for (j = 0; j < N; j = j + 1) llr[j*W +: W] = inputs[f*N + j];
      #1;
      for (j = 0; j < N; j = j + 1) outputs[f*N + j] = extrinsic[j*W +: W];
    end
    $writememh("dump.mem", outputs);
  end
endmodule
