% Writes the octave_*.mat files beside it: octave write_octave_files.m
A = {[1 2; 3 4; 3 1], [1 3; 5 1; 1 4], [4 1; 1 3; 4 1]};
save('-v7', 'octave_linear.mat', 'A');

opts = struct('method', 'compress'); note = 'a workspace'; n = 2; span = 0:0.25:1;
lambda = [1.5 - 2i, 0.1; -3, 1e-300i];
save('-v7', 'octave_workspace.mat', 'A', 'opts', 'note', 'n', 'span', 'lambda');

A = [A, {[2 3; 1 1; 1 2], [1 1; 2 2; 2 3], [3 1; 3 2; 1 2]}]';
save('-v6', 'octave_quadratic.mat', 'A');

[A, B, C, D, E, F] = A{:};
save('-v7', 'octave_letters.mat', 'A', 'B', 'C', 'D', 'E', 'F');

M = {sparse([0 2i; 0 0; 1 0]), single([0.5 1; 2 3; 4 5]), int8([1 0; 0 -1; 0 0]), logical([1 1; 0 0; 0 1])};
suppA = [0 0; 3 0; 1 2; 0 1];
save('-v7', 'octave_mixed.mat', 'M', 'suppA');

lambda = [1 + 2i; 3]; mu = [0.25; -1i];
save('-v7', 'octave_lambda_mu.mat', 'lambda', 'mu');

% Each kind of value, once in each format. The two files must hold the same arrays.
clear
cells = {[1 2; 3 4.1; 3 1], sparse([0 2i; 0 0; 1 0]); int8([1 2; 3 4]), true(2)};
s.a = 1; s.b.c = 'text'; s.d = [1 + 2i, 3]; span = 0:0.1:0.3; down = 3:-1:1;
diagonal = eye(3, 2); imaginary = 1i * eye(2); moved = eye(3)(:, [2 3 1]);
solid = reshape(1:12, 3, 2, 2) * (1 - 2i); small = single([0.1 2]); z = 1 + 2i; yes = true;
none = []; long = intmax('uint64'); odd = [Inf -Inf]; marks = sparse(true(1, 2)); quoted = "a b";
many = struct('a', {1, 2}); nested = {{1}, 2};
save('-v7', 'octave_kinds.mat');
add = @(x) x + z;
save('-text', 'octave_kinds.txt');
