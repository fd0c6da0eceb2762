"""Pages that link to each other, when one of them cannot be written."""

from pathlib import Path

import pytest

from sweep.errors import RunError
from tests.conftest import refused

PLACE = "--location tuvalu --draws 2 --out p.zarr".split()


@pytest.mark.parametrize(
    ("command", "writer", "report"),
    [
        ("plan", "sweep.plan_files.write_plan_report", "p.report.html"),
        ("run --model portfolio --report", "sweep.cli.run._write_report", "p.html"),
    ],
)
def test_no_page_links_to_a_report_that_failed(monkeypatch, command, writer, report):
    def fail(*_):
        assert f'href="{report}"' in Path("p.explore.html").read_text("utf-8")
        raise RunError("the disk is full")

    monkeypatch.setattr(writer, fail)
    refused(*command.split(), *PLACE, naming="the disk is full", status=1)
    assert f'href="{report}"' not in Path("p.explore.html").read_text("utf-8")
