"""The doors to the work that is done in workers. The main process never loads what is behind."""

from collections.abc import Iterator

from stepcheck.claims import Judgement
from stepcheck.documents.following.question import Lead, Method, Question, Support


def search(question: Question) -> Lead:
    from stepcheck.documents.following.premise_search import search

    return search(question)


def proved(question: Question, support: Support) -> Iterator[Judgement]:
    if support.method is Method.MATRICES:
        return _of_matrices(question, support)
    from stepcheck.documents.following.proving import proved

    return proved(question, support)


def refuted(question: Question, support: Support) -> Iterator[Judgement]:
    if support.method is Method.MATRICES:
        return _of_matrices(question, support)
    from stepcheck.documents.following.proving import refuted

    return refuted(question, support)


def _of_matrices(question: Question, support: Support) -> Iterator[Judgement]:
    from stepcheck.documents.following.matrices import stages

    return stages(question, support)
