"""The workload of programs/rbac.oodl, with the sizes of its paper, and a plain model of it."""
import random
from dataclasses import dataclass, field

USERS, ROLES, ASSIGNMENTS, INHERITANCES = 5_000, 500, 5_500, 550
MOST_ROLES_OF_A_USER, HEIGHT = 10, 5
QUERIES = 500
UPDATES = {"addUser": 50, "deleteUser": 50, "addRole": 5, "deleteRole": 5, "assign": 55,
           "deassign": 55, "addInheritance": 5, "deleteInheritance": 5}

Pair = tuple[int, int]


@dataclass
class Model:
    rng: random.Random
    users: set[int] = field(default_factory=lambda: set(range(USERS)))
    roles: set[int] = field(default_factory=lambda: set(range(ROLES)))
    assigned: set[Pair] = field(default_factory=set)
    inherits: set[Pair] = field(default_factory=set)

    def new_assignment(self, users: list[int], roles: list[int]) -> Pair:
        while True:
            user, role = self.rng.choice(users), self.rng.choice(roles)
            if (user, role) not in self.assigned and sum(
                    (user, other) in self.assigned for other in roles) < MOST_ROLES_OF_A_USER:
                return user, role

    def new_inheritance(self, roles: list[int]) -> Pair:
        """A role's number gives its level, and it inherits from the next."""
        while True:
            senior, junior = self.rng.sample(roles, 2)
            if junior % (HEIGHT + 1) == senior % (HEIGHT + 1) + 1 and (
                    senior, junior) not in self.inherits:
                return senior, junior

    def update(self, name: str, fresh: int) -> Pair:
        """Chooses the arguments, applies them, and returns them."""
        users, roles = sorted(self.users), sorted(self.roles)
        if name in ("addUser", "addRole"):
            (self.users if name == "addUser" else self.roles).add(fresh)
            return fresh, 0
        if name == "deleteUser":
            self.users.remove(gone := self.rng.choice(users))
            self.assigned = {pair for pair in self.assigned if pair[0] != gone}
            return gone, 0
        if name == "deleteRole":
            self.roles.remove(gone := self.rng.choice(roles))
            self.assigned = {pair for pair in self.assigned if pair[1] != gone}
            self.inherits = {pair for pair in self.inherits if gone not in pair}
            return gone, 0
        pairs = self.assigned if name.endswith("assign") else self.inherits
        if name.startswith("de"):
            pairs.remove(pair := self.rng.choice(sorted(pairs)))
        else:
            pairs.add(pair := self.new_assignment(users, roles) if name == "assign"
                      else self.new_inheritance(roles))
        return pair

    def authorized_users(self, role: int) -> set[int]:
        seniors = {role}
        while more := {senior for senior, junior in self.inherits if junior in seniors} - seniors:
            seniors |= more
        return {user for user, held in self.assigned if held in seniors}


@dataclass(frozen=True)
class Workload:
    facts: str
    steps: int  # of which the first is a query
    answer: str


def workload() -> Workload:
    model = Model(random.Random(1))
    users, roles = sorted(model.users), sorted(model.roles)
    while len(model.assigned) < ASSIGNMENTS:
        model.assigned.add(model.new_assignment(users, roles))
    while len(model.inherits) < INHERITANCES:
        model.inherits.add(model.new_inheritance(roles))
    facts = [f"user({user})." for user in users] + [f"role({role})." for role in roles]
    facts += [f"assignment{pair}." for pair in sorted(model.assigned)]
    facts += [f"inheritance{pair}." for pair in sorted(model.inherits)]

    names = [name for name, count in (UPDATES | {"query": QUERIES - 1}).items()
             for _ in range(count)]
    model.rng.shuffle(names)
    found = checksum = 0
    for step, name in enumerate(["query", *names]):
        if name == "query":
            first, second = model.rng.choice(sorted(model.roles)), 0
            authorized = model.authorized_users(first)
            found += len(authorized)
            checksum += (step + 1) * sum(authorized)
        else:
            first, second = model.update(name, USERS + step)
        facts.append(f"operation({step}, {name}, {first}, {second}).")
    return Workload("\n".join(facts) + "\n", len(names) + 1, f"R = ({found}, {checksum})\n")
