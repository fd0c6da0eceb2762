"""Run the pages' scripts in QuickJS, which has no browser's objects."""

import json
import re
from pathlib import Path

import quickjs

from sweep.cli.explore import write_page_to_explore
from sweep.display.html import brief, explorer, pages, planner
from sweep.display.html.scripts import PARTS, script_text
from sweep.workflow import opened


class Scripts:
    """The shared parts, and any other scripts. Values go in and out as JSON."""

    def __init__(self, *names, start=""):
        self._context = quickjs.Context()
        self._context.eval(start)
        self._context.eval(script_text(*PARTS, *names))

    def __call__(self, function, *arguments):
        call = f"JSON.stringify(({function})(...{json.dumps(arguments)}) ?? null)"
        return json.loads(self._context.eval(call))


class Page(Scripts):
    """The page of a store, with only these of its scripts. It is written unless it is there."""

    def __init__(self, store, names):
        self.results = opened(Path(store))
        self.path = Path(store).with_suffix(pages.EXPLORER)
        if not self.path.exists():
            write_page_to_explore(self.results)
        page = self.path.read_text("utf-8")
        text = re.search(r'id="data">(.*?)</script>', page, re.DOTALL)[1]
        self.data = json.loads(text)
        super().__init__(*names, start=f"const DATA = {text};")

    def ask(self, expression, choices=None):
        """The expression's value, given the `view` and `answer` of an address's choices."""
        return self(
            f"""(pairs) => {{
              const {{ choices, notices, lost }} = fromAddress(new Map(pairs));
              const view = viewOf(choices), answer = answerOf(view);
              return {expression};
            }}""",
            [[key, str(value)] for key, value in (choices or {}).items()],
        )


class Explorer(Page):
    """The page to explore, but for its form."""

    def __init__(self, store):
        super().__init__(store, explorer.CALCULATIONS)

    def advice(self, choices=None):
        return " ".join(self.ask("adviceSentences(view, answer)", choices))

    def findings(self, choices=None):
        return " ".join(self.ask("choiceSentences(view, answer)", choices))


class Planner(Page):
    """The planner, but for its drawing."""

    def __init__(self, store):
        super().__init__(store, (*brief.SCRIPTS, *planner.CALCULATIONS))
