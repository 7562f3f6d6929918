"""No name may carry a meaning, so random programs get names drawn from our own words."""
import re
from pathlib import Path

LINES = (Path(__file__).resolve().parents[1] / "words.txt").read_text().splitlines()
ENTRIES = [line.split() for line in LINES if not line.startswith("#")]
WORDS = [word for word, *languages in ENTRIES if not languages]
NAME = re.compile(r"\b[A-Za-z]\w*")


def renamer(rng, text, pattern):
    """A function on pieces of the text, which changes the names that match, while words last."""
    used = set(NAME.findall(text))
    names = sorted(name for name in used if re.fullmatch(pattern, name))
    words = [word for word in WORDS if word not in used and word.title() not in used]
    new = {name: word.title() if name[0].isupper() else word
           for name, word in zip(rng.sample(names, len(names)), rng.sample(words, len(words)))}
    return lambda piece: NAME.sub(lambda name: new.get(name[0], name[0]), piece)
