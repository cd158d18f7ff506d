"""The files at both ends of a profile search."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from seqsearch.errors import OptionError
from seqsearch.indexing.store import Store
from seqsearch.report.output import open_output
from seqsearch.scoring.position_specific import Learnt
from seqsearch.search.profiles.iteration import prior_of
from seqsearch.search.profiles.profile_files import as_json_line, as_pssm, read_profiles
from seqsearch.search.profiles.profile_search import ProfileSearch
from seqsearch.search.running.driver import Search
from seqsearch.search.settings import Settings
from seqsearch.sequences.record import Record


def profile_search(
    store: Store, settings: Settings, records: Iterator[Record], skip: int
) -> tuple[Search, Iterator[Record]]:
    """The search and its queries, of which the first `skip` will not be searched."""
    options, program = settings.options, settings.task.program
    if options.learns_profiles and (program.name != "blastp" or settings.task.ungapped):
        raise OptionError("profiles are learnt from gapped alignments of protein against protein")
    if program.query_type != "protein":
        raise OptionError(f"--profile is a protein query, which {settings.name} does not take")
    profiles = []
    if options.profile:
        lambda_ = settings.scoring.ungapped.karlin.lambda_
        profiles = read_profiles(options.profile, prior_of(settings), lambda_)
        records = (profile.query for profile in profiles)
    return ProfileSearch(store, settings, iter(profiles[skip:]), saving_profiles(settings)), records


@contextmanager
def saving_profiles(settings: Settings) -> Iterator[Callable[[Learnt], None]]:
    """Give a function that adds a profile to the files that were asked for."""
    options, scoring = settings.options, settings.scoring
    constants = prior_of(settings), scoring.ungapped.karlin, scoring.constants.karlin
    with ExitStack() as stack:
        own = options.save_profile and stack.enter_context(open_output(options.save_profile))
        pssm = options.save_pssm and stack.enter_context(open_output(options.save_pssm))

        def keep(profile: Learnt) -> None:
            if callable(own):
                own(as_json_line(profile))
            if callable(pssm):
                pssm(as_pssm(profile, *constants))

        yield keep
