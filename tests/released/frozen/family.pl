:- table ancestor/2.
:- dynamic adopted/2.
parent(ann, bob).  parent(bob, 'Cy').
ancestor(X, Y) :- parent(X, Y) ; adopted(X, Y).
ancestor(X, Z) :- ancestor(X, Y), parent(Y, Z), \+ X == Z.
half(N) :- N is 7 // 2, N =< 3, N =:= 3, N =\= 4.
next(N) :- N =:= 1 + 1.
