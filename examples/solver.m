% A small solver for `rmeptk check --format mat --degree 1`, in Octave.
%
%   octave-cli solver.m PROBLEM ANSWER         solves one problem
%   octave-cli solver.m PROBLEM ANSWER loop    goes on, for --keep-alive
%
% It is Algorithm 1 of Hochstenbach, Kosir and Plestenjak (2023): project the problem onto k square
% ones, solve those by operator determinants, and keep the points at which M loses rank. It is
% meant for generic problems, and `rmeptk check` finds others on which it fails.
1;

function D = operator_determinant(V)
  % Of a square cell array of matrices, with the Kronecker product.
  D = double(isempty(V));
  for j = 1:columns(V)
    D = D - (-1)^j * kron(V{1, j}, operator_determinant(V(2:end, [1:j-1, j+1:end])));
  end
end

function found = eigenvalues(A)
  % A row for each eigenvalue of A{1} + lambda(1) A{2} + ... + lambda(k) A{k+1}.
  k = numel(A) - 1;
  [m, n] = size(A{1});
  randn('state', 1);
  V = cell(k, k + 1);
  for i = 1:k
    P = orth(randn(m, n))';
    V(i, :) = cellfun(@(each) P * each, A, 'UniformOutput', false);
  end

  % By Cramer's rule, Delta{j} z = lambda(j) Delta0 z. A random combination has the same z.
  Delta0 = operator_determinant(V(:, 2:end));
  Delta = cell(1, k);
  combination = 0;
  for j = 1:k
    Delta{j} = -operator_determinant(V(:, [2:j, 1, j+2:end]));
    combination = combination + randn() * Delta{j};
  end
  [Z, ~] = eig(combination, Delta0);

  found = [];
  for z = Z
    lambda = cellfun(@(each) (Delta0 * z) \ (each * z), Delta);
    if all(isfinite(lambda))
      M = cell2mat(A(:)') * kron([1; lambda(:)], eye(n));
      if min(svd(M)) < 1e-9 * norm(cell2mat(A(:))) * norm([1, lambda])
        found(end + 1, :) = lambda;
      end
    end
  end
end

function answer_one(problem, answer)
  lambda = eigenvalues(load(problem).A);
  save('-v7', answer, 'lambda');
end

words = argv();
[problem, answer] = words{1:2};
if numel(words) < 3
  answer_one(problem, answer);
else
  while isfolder(fileparts(problem))
    if isfile(problem)
      answer_one(problem, answer);
      delete(problem);
    else
      pause(0.005);
    end
  end
end
