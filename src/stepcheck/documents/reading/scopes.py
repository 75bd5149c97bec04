"""Which environments and directives make a scope, and of what kind."""

import re

_KINDS = {
    "theorem": "thm theo teo satz",
    "lemma": "lem lemm",
    "proposition": "prop propo",
    "corollary": "cor coro corol",
    "definition": "def defn dfn defi",
    "example": "eg ex exa exm exmp exam examples beispiel exemple",
    "problem": "prob prb exercise exer exr exo question quest homework aufgabe",
    "solution": "sol soln solutions answer ans",
    "remark": "rem rmk remarks",
    "proof": "pf prf beweis",
    "enumerate": "tasks parts subparts questions compactenum inparaenum",
    "itemize": "compactitem list",
} | dict.fromkeys(
    [
        "hint",
        "frame",
        "description",
        "claim",
        "conjecture",
        "fact",
        "assumption",
        "axiom",
        "property",
        "observation",
        "counterexample",
        "notation",
        "warning",
        "algorithm",
        "activity",
        "case",
    ],
    "",
)
_BY_NAME = {name: kind for kind, names in _KINDS.items() for name in [kind, *names.split()]}
_LONG_NAME = re.compile("|".join(name for name in _BY_NAME if len(name) > 6))


def kind_of(name: str, title: str | None = None) -> str | None:
    """`title` is the word that a declared theorem prints. Mere layout has no kind."""
    name = name.lower().rstrip("*")
    for word in [*re.findall("[a-z]+", (title or "").lower()), name, name.removeprefix("my")]:
        if word in _BY_NAME:
            return _BY_NAME[word]
    if found := _LONG_NAME.search(name):
        return _BY_NAME[found[0]]
    return None if title is None else name
