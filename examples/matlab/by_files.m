% Validate a decoder by exchanging files. analyze must be on the PATH.
assert(system('analyze frames --code spc:6 --frames 1000 --out v.mat') == 0);
v = load('v.mat');                  % bits, llr and the exact app, a frame in each column
extrinsic = min_sum(v.llr);
save('-v7', 'mine.mat', 'extrinsic');
[status, text] = system('analyze validate --code spc:6 --input v.mat --bits v.mat --extrinsic mine.mat --format json');
assert(status == 0);
result = jsondecode(text);
fprintf('KL divergence from exact BCJR: %.6f bits\n', result.rows(1).kl_bits);
