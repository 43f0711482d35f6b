% Run an experiment, and get its rows as a struct array. analyze must be on the PATH.
[status, text] = system('analyze gmi --code spc:6 --decoder max-log --baseline bcjr --ebn0 1,3 --frames 1e4 --format json');
assert(status == 0);
result = jsondecode(text);
rows = result.rows(strcmp({result.rows.decoder}, 'max-log'));
fprintf('At %g dB, min-sum loses %.6f bits\n', [[rows.ebn0_db]; -[rows.gmi_diff]]);
