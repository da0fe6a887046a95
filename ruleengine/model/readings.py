"""Candidates: the possible readings of a token."""

from __future__ import annotations

from typing import NamedTuple

TAG_COLUMNS = ("xpos", "upos", "chunk")


class Reading(NamedTuple):
    """One candidate. An empty string says nothing; a candidate for the chunk column keeps its tag in `xpos`."""

    xpos: str = ""
    upos: str = ""
    lemma: str = ""
    feats: str = ""
    weight: float = 1.0  # its count in the lexicon
    morphs: tuple[str, ...] = ()  # only analyses from @morphemes have these, empty morphemes included
    category: str = ""  # what the morphemes combine to
    tags: tuple[str, ...] = ()  # all its tags in order, where an analyser or a stream gave them: ("n", "pl")
    subreadings: tuple[Reading, ...] = ()  # the other parts of a compound or a word with clitics, the nearest first
    head: str = ""  # whether this part is written "first" or "last" among its parts; "" if only their levels are known
    analysis: str = ""  # the analyser's own string, `ev<n><pl>` or `cat+N+Pl`; "" once a rule has changed the tags
    guessed: bool = False  # whether no lexicon lists its stem

    def tag(self, column: str = "tag") -> str:
        if column == "upos":
            return self.upos
        return self.xpos or self.upos if column == "tag" else self.xpos

    def ordered_tags(self) -> tuple[str, ...]:
        """`tags`; for a reading from a lexicon or a treebank, its tags and then its features as `Name=Value`."""
        if self.tags:
            return self.tags
        return tuple(
            dict.fromkeys(filter(None, (self.xpos, self.upos, *self.feats.split("|"), "guessed" * self.guessed)))
        )

    def is_guess(self) -> bool:
        """Other tools' analysers say so with a tag."""
        return self.guessed or any(tag.lower() in ("guess", "guessed") for part in self.parts() for tag in part.tags)

    def parts(self) -> tuple[Reading, ...]:
        """This reading and its sub-readings, in the order in which they are written."""
        levels = (self, *self.subreadings)
        return levels if self.head == "first" else levels[::-1]

    def headed(self, head: str) -> Reading:
        """With its "first" or "last" part as the main one."""
        if not self.subreadings or self.head in ("", head):
            return self
        main, *others = (*self.subreadings[::-1], Reading(*self[:4], tags=self.tags))
        return main._replace(weight=self.weight, subreadings=tuple(others), head=head, analysis=self.analysis)

    @staticmethod
    def tagged(column: str, tag: str, weight: float = 1.0) -> Reading:
        return Reading(upos=tag, weight=weight) if column == "upos" else Reading(xpos=tag, weight=weight)


# A token's candidates, the likeliest first.
Cohort = tuple[Reading, ...]

NO_READING = Reading()
# Under this key a column of cohorts keeps the `analyses_text` of each, which a stage may supply ahead.
ANALYSES_TEXT = "analyses as text"


def analysis_text(reading: Reading) -> str:
    """`big+est:adj`."""
    return f"{'+'.join(filter(None, reading.morphs))}:{reading.category or reading.tag()}"


def analyses_text(cohort: Cohort) -> str:
    return "|".join(sorted({analysis_text(reading) for reading in cohort if reading.morphs}))


def tags_of(cohort: Cohort, column: str = "tag") -> list[str]:
    """The distinct tags, the likeliest first."""
    return [tag for tag in dict.fromkeys(reading.tag(column) for reading in cohort) if tag]


def class_of(cohort: Cohort, column: str = "tag") -> str:
    """The ambiguity class, `NN|VB`: the value of the attribute `candidates`."""
    return "|".join(sorted(tags_of(cohort, column)))
