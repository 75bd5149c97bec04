"""Find the slips among the failing links of a chain, one for each wrong line."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.documents.context import Study
from stepcheck.documents.errata.blame import SlipSearch, likeliest
from stepcheck.documents.errata.fixes import Erratum
from stepcheck.documents.links import Link

__all__ = ["Erratum", "find_errata"]


def find_errata(
    study: Study, links: Sequence[Link], timeout: float
) -> tuple[list[Erratum], list[Erratum]]:
    """The findings, and the links that narrowly miss being one."""
    search = SlipSearch(study, links, timeout)
    found: list[Erratum] = []
    for at, link in enumerate(links):
        if found and found[-1].finding and found[-1].echo is link:
            continue
        following = links[at + 1] if links[at + 1 :] and links[at + 1].first == link.last else None
        if erratum := likeliest(search.suspects_at(link, following)):
            # Where the neighbours cannot be compared, both links may lead to the same edit.
            if found and erratum.edits and erratum.edits == found[-1].edits:
                found[-1] = replace(found[-1], echo=link)
            else:
                found.append(erratum)
    if links and not any(each.finding for each in found):
        found += filter(None, [likeliest(search.wrong_restatement(links[0]))])
    return [each for each in found if each.finding], [each for each in found if not each.finding]
