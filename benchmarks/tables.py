"""Tables of results, and their places in the docs."""

import re
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rmeptk.base.files import write_atomically

DOCS = Path(__file__).resolve().parents[1] / "docs"
#: These tune the scheduler and its cost models. They are printed, and stand in no page.
TUNING = ("auto.problems", "auto.database", "homotopy.costs", "exact.times")


class Table:
    """A Markdown table, which stands in the docs under the comment `marker`."""

    def __init__(self, name: str, header: Sequence[str]) -> None:
        self.name, self.header = name, list(header)
        self.marker = f"<!-- table: {name} -->"
        self.rows: list[list[object]] = []
        self.has_failed = False

    @contextmanager
    def row(self, *labels: object) -> Iterator[list[object]]:
        """The cells of one case. If measuring it raises, the row says so and the run goes on."""
        cells = list(labels)
        try:
            yield cells
        except Exception as error:
            traceback.print_exc()
            self.has_failed = True
            cells[len(self.header) - 1 :] = []
            cells.append(f"failed: {type(error).__name__}")
        self.rows.append(cells + [""] * (len(self.header) - len(cells)))

    def __str__(self) -> str:
        rows = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join([self.marker, "", *(f"| {' | '.join(map(str, row))} |" for row in rows)])

    def write(self, docs: Path = DOCS) -> None:
        """Replace the table under the marker, in whichever page has it."""
        if self.name in TUNING:
            return
        place = re.compile(rf"^{re.escape(self.marker)}(\n?(\n\|.*)+)?$", re.MULTILINE)
        for page in sorted(docs.rglob("*.md")):
            text = page.read_text("utf-8")
            if found := place.search(text):
                text = text[: found.start()] + str(self) + text[found.end() :]
                write_atomically(page, text.encode())
                return
        raise LookupError(f"no page in {docs} has the line {self.marker}")
