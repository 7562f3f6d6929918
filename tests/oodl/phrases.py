"""Program text as a tree, in which each phrase knows a simpler one that can take its place."""
from dataclasses import dataclass


@dataclass(eq=False)
class Phrase:
    kind: str  # an expression's type, or "statement"
    parts: list  # of strings and phrases
    simplest: str = ""

    def __str__(self):
        return "".join(map(str, self.parts))

    def inner(self):
        """Every phrase within, outermost first. One that is cut while it is out is not entered."""
        for part in self.parts:
            if isinstance(part, Phrase):
                yield part
                yield from part.inner()


def joined(separator, items):
    return [part for item in items for part in (separator, item)][1:]


def shrink(program, fails):
    """Simplifies the program in place, for as long as it still fails."""
    size = None
    while size != len(str(program)):
        size = len(str(program))
        for phrase in program.inner():
            parts = phrase.parts
            smaller = [[phrase.simplest]]
            smaller += [[inner] for inner in phrase.inner() if inner.kind == phrase.kind][:3]
            length = len(str(phrase))
            for phrase.parts in smaller:
                if len(str(phrase)) < length and fails(str(program)):
                    break
            else:
                phrase.parts = parts
