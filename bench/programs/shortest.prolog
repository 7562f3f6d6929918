:- table r_dist(_, min).
r_dist(X, 0) :- r_source(X).
r_dist(Y, E) :- r_dist(X, D), r_edge(X, Y, W), E is D + W.
r_near(X) :- r_dist(X, D), D =< 300.
