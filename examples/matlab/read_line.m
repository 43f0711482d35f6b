function line = read_line(in)
% The next line of a pipe. fgetl looks one byte past its end, and so would wait for ever.
line = '';
byte = fread(in, 1, 'uint8');
while ~isempty(byte) && byte ~= 10
    line(end + 1) = char(byte); %#ok<AGROW>
    byte = fread(in, 1, 'uint8');
end
end
