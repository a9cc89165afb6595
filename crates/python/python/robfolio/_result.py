"""What a command found."""

import html
import os
from typing import TYPE_CHECKING, Any, ClassVar

from . import _robfolio
from ._errors import exception, reword
from ._frames import labelled
from ._labels import Labels, Origin, is_in_utc


class Result:
    """What a command found.

    The keys of the command's JSON are its attributes, as pandas objects with the data's labels;
    `dir` lists them. It prints as the command's table, and shows as its report in a notebook.
    """

    def __init__(self, outcome: _robfolio.Outcome, origins: list[Origin]) -> None:
        self._outcome = outcome
        self._origins = origins
        self._labelled: dict[str, Any] | None = None
        # An unpickled result has its texts in place of an outcome.
        self._texts: dict[str, str] = {}

    def _attributes(self) -> dict[str, Any]:
        if self._labelled is None:
            tree = self._outcome.tree()
            tree["warnings"] = [reword(warning) for warning in self._outcome.warnings()]
            in_utc = is_in_utc(tree["warnings"])
            self._labelled = labelled(tree, Labels(self._origins, tree["settings"], in_utc))
        return self._labelled

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        attributes = self._attributes()
        if name not in attributes:
            known = ", ".join(attributes)
            raise AttributeError(f"this result has no {name!r}; it has {known}")
        return attributes[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._attributes()]

    def _text(self, form: str, path: str | os.PathLike[str] | None = None) -> str:
        text: str = self._texts.get(form) or getattr(self._outcome, form)()
        if path is not None:
            try:
                _robfolio.write(os.fsdecode(path), text)
            except _robfolio.Failure as failure:
                raise exception(failure) from None
        return text

    def to_json(self, path: str | os.PathLike[str] | None = None) -> str:
        """The command line's JSON, also written to `path` if that is given."""
        return self._text("json", path)

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """The report, a self-contained page, also written to `path` if that is given."""
        return self._text("html", path)

    def __repr__(self) -> str:
        return self._text("text").rstrip("\n")

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        style = "width:100%;height:720px;border:0;resize:vertical"
        page = html.escape(self.to_html())
        return f'<iframe title="report" sandbox style="{style}" srcdoc="{page}"></iframe>'

    def __getstate__(self) -> dict[str, Any]:
        texts = {form: self._text(form) for form in ("text", "json", "html")}
        return {"_labelled": self._attributes(), "_texts": texts}


class TypedResult(Result):
    """A result whose class lists its attributes, so that a type checker refuses any other."""

    if TYPE_CHECKING:
        __getattr__: ClassVar[None]  # type: ignore[assignment, misc]
