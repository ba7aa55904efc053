"""A hole or a break in a pipe, and the statement of the gas that it loses."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ..model.errors import InputError, Problem, check_language
from ..model.progress import Progress, silent, within
from ..model.project import Project
from ..model.text import msg
from ..operations.leak import study_leak, typed_leak
from ..operations.leak_affected import summarise_affected
from ..output.leaks import describe_leak
from ..output.saving import staged
from .basis import find_basis
from .operations import Study, make_study


@dataclass(frozen=True, eq=False, repr=False)
class Leak(Study):
    """The study of a leak. It is not `ok` where the calculation did not settle."""

    def write_statement(self, path: str | Path, *, lang: str = "en") -> None:
        """Write the one-page statement of the gas lost, as DOCX, in `en`, `ru` or `uk`."""
        with staged_statement(Path(path), lang) as draft:
            draft(self)


def leak(
    project: Project,
    at: Sequence[float],
    *,
    minutes: float,
    hole_mm: float | None = None,
    pipe: int | None = None,
    stuck: Iterable[int] = (),
    progress: Progress = silent,
) -> Leak:
    """The outflow of a hole at (x, y), in the pipes' CRS, or of a full break if no `hole_mm` is given.

    The leak is in the nearest pipe, or else in that with the feature id `pipe`. `summary["flow_m3h"]` is the
    outflow, and `summary["lost_m3"]` what escapes in `minutes`. `stuck` is as in `isolate`.
    """
    minutes, hole_mm = typed_leak(minutes, hole_mm)
    basis = find_basis(project, within(progress, 0.0, 0.4))
    found = study_leak(
        basis.run,
        at,
        minutes=minutes,
        hole_mm=hole_mm,
        pipe=pipe,
        stuck=stuck,
        progress=within(progress, 0.4, 1.0),
    )
    ok = basis.run.results.ok and found.summary["converged"]
    answer = describe_leak({**found.summary, **summarise_affected(found.layers)})
    return Leak(**vars(make_study(basis, found, answer, ok, name="leak")))


@contextmanager
def staged_statement(path: Path | None, lang: str) -> Iterator[Callable[[Study], None]]:
    """A function that drafts a leak's statement, which takes its place if the block ends without an error.

    So a project and its statement are both written, or neither is. With no path, the function does nothing.
    """
    from ..output.leak_statement import make_statement
    from ..output.note.word import write_word

    check_language(lang)
    if path and path.suffix.lower() != ".docx":
        raise InputError(Problem(msg('"{path}" must end in .docx.', path=str(path))))
    with staged([path] if path else []) as drafts:

        def write(study: Study) -> None:
            for draft in drafts:
                with draft.open("wb") as file:
                    write_word(make_statement(study.summary, study.results.settings), file, lang, silent)

        yield write
