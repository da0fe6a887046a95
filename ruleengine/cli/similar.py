"""`ruleengine similar`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter, say
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span
from ruleengine.registry import REGISTRY

if TYPE_CHECKING:
    from ruleengine.counting.similarity import ByContexts, WordPair
    from ruleengine.interpreter.program import Program

_IN_THESAURUS = ("path", "wu-palmer", "lin")
_IN_CORPUS = ("cosine", "dice", "jaccard")


@click.command("similar")
@click.argument("words", nargs=-1, metavar="[A [B]]", callback=options.as_typed)
@click.option(
    "--pairs", type=click.Path(allow_dash=True), metavar="FILE", help="Two words a line, and perhaps a rating."
)
@click.option("--rules", help="Rules with a thesaurus; or, with --corpus, a pipeline to run.  [default: wordnet]")
@click.option(
    "--measure",
    type=click.Choice([*_IN_THESAURUS, *_IN_CORPUS]),
    help="The last three are for --corpus.  [default: path, or cosine]",
)
@click.option("--corpus", multiple=True, type=click.Path(allow_dash=True), help="Compare words by their contexts here.")
@click.option("--window", type=click.IntRange(1), metavar="N", help="A context is a term up to N away.  [default: 2]")
@click.option("--context", multiple=True, metavar="RULE", help="A context is another capture of this @extract rule.")
@corpora.by_option
@corpora.stop_option
@click.option("--top", type=click.IntRange(0), default=10, metavar="N", help="How many contexts or words to list.")
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    words: Sequence[str],
    pairs: str | None,
    rules: str | None,
    measure: str | None,
    corpus: Sequence[str],
    top: int,
    limits: Mapping[str, int],
    **counting: Any,
) -> None:
    """Print how alike the words A and B are, from 0 to 1, and why.

    With --corpus and A alone, list the words most like it. Two recordings are compared by dynamic time warping.
    """
    from ruleengine.counting.similarity import ByThesaurus, read_word_pairs

    if len(words) not in ((0,) if pairs else (1, 2) if corpus else (2,)):
        raise click.UsageError("name two words, or --pairs FILE")
    if measure and (measure in _IN_CORPUS) != bool(corpus):
        raise click.UsageError(f"--measure {measure} {'is for a thesaurus, not' if corpus else 'needs'} --corpus")
    for name in () if corpus else ("window", "context", "by", "stop"):
        if counting[name]:
            raise click.UsageError(f"--{name} needs --corpus")
    if len(words) == 2 and all(REGISTRY.readers.for_path(word) == "audio" for word in words):
        from ruleengine.cli.recordings import compare_recordings

        compare_recordings(words[0], words[1], top, limits)
        return
    asked = read_word_pairs(corpora.read_whole(pairs, counting["encoding"]), pairs) if pairs else []
    program = corpora.load_or_split(rules or (None if corpus else "wordnet"), limits)
    with Reporter(progress=False) as reporter:
        judge: ByContexts | ByThesaurus
        if corpus:
            judge = _by_contexts(program, corpus, measure or _IN_CORPUS[0], reporter, **counting)
        else:
            judge = ByThesaurus(program, measure or _IN_THESAURUS[0])
        for problem in filter(None, map(judge.lacks, words)):
            raise InputError(problem._replace(suggestion=judge.suggestion(problem.witness), witness=""))
        scores = []
        for place, *pair, _ in asked:
            missing = list(filter(None, map(judge.lacks, pair)))
            reporter.report(each._replace(span=place, severity="notice", witness="") for each in missing)
            scores.append(0.0 if missing else judge.score(*pair))
            click.echo(f"{scores[-1]:.6g}")
        if len(words) == 2:
            click.echo(f"{judge.score(*words):.6g}")
            click.echo("\n".join(judge.working(words[0], words[1], top)))
        elif words and not isinstance(judge, ByThesaurus):
            click.echo("".join(f"{word}\t{score:.6g}\n" for word, score in judge.nearest(words[0], top)), nl=False)
    _correlate(asked, scores)
    corpora.finish(reporter)


def _correlate(pairs: Sequence[WordPair], scores: Sequence[float]) -> None:
    from ruleengine.counting.similarity import spearman

    ratings = [pair.rating for pair in pairs if pair.rating is not None]
    if len(ratings) == len(scores) > 2 and not math.isnan(correlation := spearman(scores, ratings)):
        say(f"Spearman's correlation with the ratings: {correlation:.4f}")


def _by_contexts(
    program: Program,
    corpus: Sequence[str],
    measure: str,
    reporter: Reporter,
    window: int | None,
    context: Sequence[str],
    by: str | None,
    stop: str | None,
    jobs: int,
    scheduler: str | None,
    **reading: Any,
) -> ByContexts:
    from ruleengine.counting.contexts import Captures, Window, WordSpace, count_contexts
    from ruleengine.counting.similarity import ByContexts
    from ruleengine.parallel.mapping import Workers, map_batches

    if context and window:
        raise click.UsageError("give --window or --context, not both")
    if context and not any("matches" in signature.provides for signature in program.signatures):
        raise Error(
            Diagnostic(Span(""), "missing-layer", "--context names an @extract rule", "name its file with --rules")
        )
    terms, sources = corpora.terms_of(program, by, stop), options.sources_of(corpus, **reading)
    kind = Captures(frozenset(context)) if context else Window(window or 2)
    parts = map_batches(program, sources, Workers(jobs, scheduler), count_contexts, terms, kind)
    space = WordSpace.of(corpora.reported(parts, reporter))
    for rule in context:
        if not any(name.startswith(f"{rule}(") for name in space.contexts):
            raise corpora.refuse_empty(sources, f"no rule named {rule} matches here with two or more captures")
    if not space.words:
        raise corpora.refuse_empty(sources, "this corpus has no two words in one sentence")
    return ByContexts(program, terms, space, measure)
