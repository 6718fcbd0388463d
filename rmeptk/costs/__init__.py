"""What work costs, in nominal seconds: those of a machine on which F(1500) is 2 s.

F(1500) is the time of the eigenvalues and eigenvectors of a random real matrix of order 1,500.
The models were fitted to times on one core. Nothing is timed at run time and workers are not
counted, since methods round differently and a result must depend on neither. No proof rests on a
cost: a wrong one can only lose time.
"""
