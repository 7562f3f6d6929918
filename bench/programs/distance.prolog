% A bound target would be compared before the minimum is final, so it is applied afterwards.
:- table from(_, _, min).
from(X, Y, W) :- r_edge(X, Y, W).
from(X, Z, E) :- from(X, Y, D), r_edge(Y, Z, W), E is D + W.
r_dist(X, Y, D) :- from(X, Z, E), Z = Y, E = D.
