"""Random context-sensitive analyses: an object is two columns, which most rules pass on together.

They reach the fusing of columns, filters on one field of a pair, cuts that merge little, and later
strata that read such relations in every way.
"""
from programs import Predicate, Program, drawing_from, make_rule

RECURSIVE = [
    ("pt", "K H C V", "reach(C) alloc(V,H) K=Ctx(C)"),
    ("pt", "K H C V", "pt(K,H,C,W) move(V,W)"),
    ("pt", "K H C V", "pt(K,H,C,W) move(V,W) good(H)"),
    ("pt", "K H C V", "pt(K,H,C,W) cast(V,W,S) type(H,T) sub(T,S)"),
    ("pt", "K H D V", "pt(K,H,C,W) edge(C,D) pass(V,W) not~bad(H)"),
    ("pt", "K H C V", "load(V,F,B) pt(L,G,C,B) field(L,G,F,K,H)"),
    ("field", "L G F K H", "store(B,F,V) pt(L,G,C,B) pt(K,H,C,V)"),
    ("field", "K H F K H", "store(V,F,V) pt(K,H,_,V)"),
    ("edge", "C H", "pt(_,H,C,V) call(V)"),
    ("edge", "C D", "pt(Ctx(D),H,C,V) call(V) good(H)"),
    ("reach", "D", "edge(_,D)"),
    ("good", "H", "field(_,H,_,_,G) good(G)"),
    ("type", "H T", "pt(K,H,_,V) pt(K,G,_,V) cast(V,_,T) H!=G"),
    ("pt", "K 0 C V", "pt(K,1,C,V) call(V)"),
    ("pt", "K H C V", "reach(E) K=Ctx(E) pt(K,H,C,W) pass(V,W)"),
]
CLIENTS = [
    "K H C V: pt(K,H,C,V) call(V)",
    "H V: pt(_,H,_,V)",
    "K V: pt(K,_,_,V)",
    "V: call(V) not~pt(_,_,_,V)",
    "H V: alloc(V,H) call(W) not~pt(_,H,_,W)",
    "K H V: pt(K,H,C,V) move(V,W) not~pt(K,H,C,W)",
    "V W: pt(K,H,C,V) pt(K,H,C,W) call(V)",
    "V N: call(V) N=count~:~{pt(_,_,_,V)}",
    "V N: call(V) N=max~H~:~{pt(_,H,_,V)}",
    "K H F: field(_,_,F,K,H) type(H,T) sub(T,_)",
    "C H: pt(Ctx(C),H,_,_) reach(C)",
]


def add_facts(rng, program):
    variables, objects = range(rng.choice([5, 9, 14])), range(rng.choice([3, 6]))
    few = range(3)
    shapes = {"alloc": (variables, objects), "move": (variables, variables),
              "pass": (variables, variables), "cast": (variables, variables, few),
              "load": (variables, few, variables), "store": (variables, few, variables),
              "call": (variables,), "sub": (few, few), "bad": (objects,), "good": (objects,),
              "type": (objects, few), "reach": (objects,)}
    for name, columns in shapes.items():
        predicate = Predicate(name, len(columns))
        draw = program.editable[predicate] = drawing_from(*columns)
        program.predicates.append(predicate)
        count = len(columns[0]) // (1 if len(columns) > 1 else 2)
        program.add_facts(predicate, {draw(rng): None for _ in range(count + 1)})


def add_rule(rng, program, name, head, body):
    predicate = Predicate(name, len(head.split()))
    if predicate not in program.predicates:
        program.predicates.append(predicate)
    literals = [literal.replace("~", " ") for literal in body.split()]
    program.rules.append(make_rule(rng, predicate, head.split(), literals))


def generate(rng):
    program = Program(predicates=[Predicate("field", 5), Predicate("edge", 2)])
    add_facts(rng, program)
    for number, rule in enumerate(RECURSIVE):
        if number == 0 or rng.random() < 0.7:
            add_rule(rng, program, *rule)
    for number, client in enumerate(rng.sample(CLIENTS, 4)):
        add_rule(rng, program, f"client{number}", *client.split(": "))
    return program
