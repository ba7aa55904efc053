"""How `run` and `check` end."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..model.text import Text, msg
from .console import ERROR_FINDINGS, OK, print_answer, print_json

if TYPE_CHECKING:
    from ..model.results import Results

_SHOWN_FINDINGS = 10


def report_run(results: "Results", args: argparse.Namespace, written: Path | None) -> int:
    """Print the outcome and return the exit code. Where nothing was written, every finding is shown."""
    from ..output.summary import describe_check, describe_findings, describe_run, run_json

    if args.json:
        print_json({"file": written and str(written), **run_json(results, args.lang)})
    elif written is None:
        print_answer(describe_check(results), args.lang)
    else:
        findings = describe_findings(results, _SHOWN_FINDINGS)
        done = msg("Results written to {file}.", file=str(written))
        print_answer([*describe_run(results.summary), Text(""), *findings, Text(""), done], args.lang)
    return OK if results.ok else ERROR_FINDINGS
