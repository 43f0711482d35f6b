% A decoder that works in every experiment, on Linux and macOS. From this folder:
%   analyze gmi --code spc:6 --baseline bcjr --decoder 'exec:octave --no-history -q by_pipe.m'
% docs/your-decoder.md describes the protocol.
if exist('OCTAVE_VERSION', 'builtin')
    in = stdin;
    out = stdout;
else
    in = fopen('/dev/stdin', 'r');
    out = fopen('/dev/stdout', 'w');
end
sizes = sscanf(read_line(in), 'sisometer 1 %d %d %d');
n = sizes(1);
checks = zeros(sizes(3), n);        % the parity-check matrix, for a decoder that needs it
for i = 1:sizes(3)
    checks(i, :) = read_line(in) - '0';
end
while true
    frames = sscanf(read_line(in), 'decode %d');
    if isempty(frames)
        break
    end
    llr = fread(in, [n, frames], 'double', 0, 'ieee-le');
    fprintf(out, 'out\n');
    fwrite(out, min_sum(llr), 'double', 0, 'ieee-le');
    if exist('OCTAVE_VERSION', 'builtin')
        fflush(out);
    end
end
