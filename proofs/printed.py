"""The problems of Examples 1 and 5, and their eigenvalues to the four places printed."""

#: A, B and C.
LINEAR = [[[1, 2], [3, 4], [3, 1]], [[1, 3], [5, 1], [1, 4]], [[4, 1], [1, 3], [4, 1]]]
#: The eigenvalues of the square system. The first three are those of the problem.
CANDIDATES = [(2.6393, 3.0435), (-1.3577, 0.4365), (0.4553, -1.8007), (-0.3571, -1.2143)]
#: The matrices of 1, λ, μ, λ², λμ and μ².
QUADRATIC = [*LINEAR, [[2, 3], [1, 1], [1, 2]], [[1, 1], [2, 2], [2, 3]], [[3, 1], [3, 2], [1, 2]]]
#: One of each conjugate pair, and the two real ones.
QUADRATIC_EIGENVALUES = [
    (-7.5148 + 10.2523j, -3.8435 - 2.4388j),
    (-7.6951 + 1.3198j, 6.3264 + 2.2203j),
    (0.3122 + 0.1675j, -0.6460 - 1.2328j),
    (-0.1483 + 0.8975j, -0.8786 + 0.1559j),
    (-0.8086 + 0.3135j, -0.1788 + 0.6154j),
    (0.6829, 0.7594),
    (-0.9391, -1.0037),
]
