:- use_module(library(tabling)).
:- table ancestor/2 as subsumptive.
:- dynamic adopted/2, (banished/1).
:- discontiguous parent/2.

parent(ann, bob).
born(ann, 1940). born(bob, 1965). born('Cy', 1991).
parent(bob, 'Cy').

ancestor(X, Y) :- parent(X, Y) ; adopted(Y, X).
ancestor(X, Y) :- ancestor(X, Z), ancestor(Z, Y), tnot(banished(Z)), true.
ancestor(X, X) :- born(X, _), fail.
gap(X, Y, Decades) :- ancestor(X, Y), born(X, A), born(Y, B), Decades is (B - A) // 10.
youngest(X) :- born(X, A), \+ (born(Y, B), Y \== X, A =< B).
