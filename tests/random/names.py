"""No name may carry a meaning, so the command sees a program under names drawn from our own words.

The reference sees the generator's plain names, and answers are translated back to those.
"""
import re
from dataclasses import dataclass, field
from pathlib import Path

LINES = (Path(__file__).resolve().parents[1] / "words.txt").read_text().splitlines()
ENTRIES = [line.split() for line in LINES if not line.startswith("#")]
WORDS = [word for word, *_ in ENTRIES]
QUOTED = {word for word, *languages in ENTRIES if "rules" in languages}
NAME = re.compile(r"\b[A-Za-z]\w*")


@dataclass(frozen=True, eq=False)
class Names:
    new: dict = field(default_factory=dict)
    hides_inputs: bool = False

    def bare(self, text):
        """For a fact file, or its name."""
        return NAME.sub(lambda name: self.new.get(name[0], name[0]), text)

    def source(self, text):
        def spelled(name):
            word = self.new.get(name[0])
            return f'"{word}"' if word in QUOTED else word or name[0]

        return NAME.sub(spelled, text)

    def program(self, text):
        return self.source(re.sub(r"\+c\d+", r"\g<0> hidden", text) if self.hides_inputs else text)

    def restore(self, value):
        old = {word: name for name, word in self.new.items()}
        return re.sub(r'"?\b([A-Za-z]\w*)"?', lambda word: old.get(word[1], word[0]), value)


def draw(rng, words, count):
    """Takes them off the list, and numbers them where there are too few."""
    drawn = [words.pop() for _ in range(min(count, len(words) // 2))]
    return drawn + [f"{rng.choice(WORDS)}_{i}x{len(words)}" for i in range(count - len(drawn))]


def for_rules(rng, program):
    """Constants keep their order, which comparisons see. Columns are named as constants are."""
    text = " ".join([program.text(), *program.files().values(), *map(str, program.conjunctions)])
    used = set(NAME.findall(text)) | {predicate.name for predicate in program.predicates}
    if "Interval" in used:
        used.add("inf")  # answers may hold it, and must not be translated back
    fixed = set(NAME.findall(program.preamble))
    free = [word for word in rng.sample(WORDS, len(WORDS)) if word not in used]
    predicates = sorted({one.name for one in program.predicates} - fixed - {*WORDS})
    new = dict(zip(predicates, draw(rng, free, len(predicates))))
    constants = sorted(name for name in used - fixed - {*new} if re.fullmatch(r"[abc]\d+", name))
    new |= zip(constants, sorted(draw(rng, free, len(constants))))
    variables = sorted(name for name in used - fixed if re.fullmatch(r"[A-Z]\d*", name))
    capitals = [word.title() for word in rng.sample(WORDS, len(WORDS)) if word.title() not in used]
    new |= zip(variables, (word.title() for word in draw(rng, capitals, len(variables))))
    return Names(new, hides_inputs=rng.random() < 0.5)
