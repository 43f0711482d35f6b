function ext = min_sum(llr)
% The extrinsic LLRs of a single parity check, by min-sum. Put your decoder here.
% llr has a frame in each column, and an LLR is log P(0)/P(1).
ext = zeros(size(llr));
for j = 1:size(llr, 1)
    others = llr([1:j-1, j+1:end], :);
    ext(j, :) = prod(sign(others), 1) .* min(abs(others), [], 1);
end
end
