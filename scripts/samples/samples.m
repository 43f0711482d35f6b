% See make.sh.
H = [1 1 0 1 1 0 0; 1 0 1 1 0 1 0; 0 1 1 1 0 0 1];
G = [eye(4), H(:, 1:4)'];
wide = double(mod((1:4)' .^ 2 * (1:48) + (1:48) .^ 2, 7) < 3);
llr = reshape(mod((1:21) * 37, 41) / 4 - 5, 7, 3)';
function put(name, text)
  f = fopen(name, 'w'); fputs(f, text); fclose(f);
end
save_default_options('-text');
save_header_format_string(['# Created by Octave ' version()]);
note = 'a string'; s.H = 5; s.cells = {1, 'a'}; k = 4; I = eye(3); r = 1:3;
save H-octave-text.mat note s H k;
save G-octave-text.mat G I r;
save -ascii H-octave-ascii.txt H;
save -ascii -double -tabs llr-octave-ascii.txt llr;
save -v4 H-octave-v4.mat note H;
save -v7 llr-octave-v7.mat llr note s;
save -zip llr-octave-zip.mat llr;
save -binary refused-v7-octave-binary.mat H;
dlmwrite('llr-octave-dlmwrite.txt', llr, '\t');
csvwrite('wide-octave-csvwrite.csv', wide);
put('H-octave-display.txt', evalc('H'));
put('H-octave-two.txt', evalc('G, H'));
put('llr-octave-display.txt', evalc('llr'));
put('wide-octave-display.txt', evalc('wide'));
put('llr-octave-mat2str.txt', mat2str(llr));
put('H-octave-mat2str-logical.txt', mat2str(H > 0));
put('H-octave-dec2bin.txt', evalc('disp(char(H + 48))'));
put('refused-sparse-octave-display.txt', evalc('sparse(H)'));
full_H = H;
H = full_H > 0; save H-octave-bool-text.mat H;
H = uint8(full_H); save H-octave-uint8-text.mat H;
H = sparse(full_H > 0); save H-octave-sparse-text.mat H;
H = sparse(full_H); save -v4 H-octave-sparse-v4.mat H; save -v7 H-octave-sparse-v7.mat H;
llr = reshape(llr', 7, 1, 3); save llr-octave-3d-text.mat llr;
llr = single(llr); save -v6 llr-octave-single-v6.mat llr;
