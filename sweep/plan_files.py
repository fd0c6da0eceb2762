"""What goes beside a plan's store, for those who use no terminal."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from sweep.display.html import pages
from sweep.display.html.plan_pages import brief_suffix, write_brief
from sweep.display.html.planner import write_planner
from sweep.display.html.report_plan import write_plan_report
from sweep.errors import InputError, RunError, sentence
from sweep.planning.page_data import planner_data
from sweep.planning.run import Finished
from sweep.workbooks import write_plan_workbook


class Written(NamedTuple):
    """By kind of file: where it was written, or else what went wrong."""

    paths: dict[str, Path]
    failures: dict[str, Exception]

    @property
    def failed(self) -> str:
        """A sentence for each file that was not written."""
        return " ".join(
            f"The {k} was not written: {sentence(str(v))}" for k, v in self.failures.items()
        )

    def require_all(self) -> None:
        """Raise for any failure. One of an unknown kind keeps its traceback."""
        for error in self.failures.values():
            if not isinstance(error, InputError | RunError | OSError):
                raise error
        if self.failures:
            raise RunError(f"{self.failed} The store and the other files are kept.")


def write_all(done: Finished, with_plots: bool = False) -> Written:
    """Write the brief, the workbook, the planner and the report. A failure stops no other."""
    results, plan, written = done.results, done.plan, Written({}, {})

    def report() -> Path:
        if not with_plots:
            return write_plan_report(results, plan, done.of_costs)
        from sweep.display.html.report import write_report

        return write_report(results, plan=plan)

    def brief() -> Path:
        path = pages.destination(results, None, brief_suffix(results))
        return write_brief(results, plan, path, written.paths.get("report"))

    def planner(with_report: bool) -> Path:
        return write_planner(results, planner_data(results, done.proposal), with_report=with_report)

    def attempt(kind: str, write: Callable[[], Path]) -> None:
        try:
            written.paths[kind] = write()
        except Exception as error:
            written.failures[kind] = error

    # The planner and the report link to each other, so the first must count on the second.
    attempt("planner", lambda: planner(with_report=True))
    attempt("report", report)
    if "planner" in written.paths and "report" in written.failures:
        attempt("planner", lambda: planner(with_report=False))
    attempt("workbook", lambda: write_plan_workbook(results, plan, done.proposal))
    # Last, since it links only to what is there.
    attempt("brief", brief)
    return written
