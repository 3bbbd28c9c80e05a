"""A file's bytes as text or as sheets of cells, however it was saved."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from salmon.errors import DataError
from salmon.ingest.tabular.decoding import decode
from salmon.ingest.tabular.delimited import delimited_sheet
from salmon.ingest.tabular.sheet import Sheet
from salmon.ingest.tabular.workbooks import OLD_WORKBOOK, ZIP, Workbook, read_workbook


@dataclass(frozen=True, eq=False)
class Document:
    """One file, on disk or inside a zip. It is `incidental` if the user did not name it."""

    name: str
    data: bytes
    incidental: bool = False

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith((OLD_WORKBOOK, ZIP))

    @cached_property
    def text(self) -> str:
        """The decoded text, with newlines as \\n; empty for a workbook."""
        text = "" if self.is_workbook else decode(self.data)
        if text is None:
            problem = "this is not a text file or a workbook. Save the data as CSV or xlsx."
            raise DataError(problem, file=self.name)
        return text

    @cached_property
    def sheets(self) -> list[Sheet]:
        """Those on view: a hidden sheet is often an old draft."""
        if self.is_workbook:
            return self._workbook.sheets
        return [delimited_sheet(self.text, self.name)]

    @property
    def hidden_sheets(self) -> list[str]:
        """Their names, if a reader has asked for the sheets."""
        return self._workbook.hidden if "_workbook" in vars(self) else []

    @cached_property
    def _workbook(self) -> Workbook:
        return read_workbook(self.data, self.name)

    @property
    def opened_sheets(self) -> list[Sheet]:
        """The sheets, if a reader has asked for them."""
        return self.sheets if "sheets" in vars(self) else []

    def with_sheet(self, sheet: Sheet) -> "Document":
        """The same file, as if it held only these cells."""
        twin = Document(self.name, self.data)
        vars(twin).update(text=self.text, sheets=[sheet])
        return twin

    def forget_cells(self) -> None:
        """Free the memory of the text and sheets. They are read again if they are asked for."""
        for name in ("text", "sheets", "_workbook"):
            vars(self).pop(name, None)

    def forget_reader(self) -> None:
        """Drop what one reader noted on the sheets, before the next looks at them."""
        for sheet in self.opened_sheets:
            sheet.forget_reader()
