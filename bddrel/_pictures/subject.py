"""What is to be drawn, and how its components are captioned."""

from dataclasses import dataclass

from .._base.display import printable
from .._base.figures import probability_text
from .._base.names import bare_tuple
from .._model.data import Probabilities
from .._model.model import Model
from .._probability.structure_function import StructureFunction
from .canvas import GREY, Line, wrapped


@dataclass(frozen=True)
class Subject:
    """A system, the probabilities to show if any, and how much of it fits in the picture."""

    model: Model
    structure: StructureFunction
    given: Probabilities | None
    limit: int
    depth: int | None

    def name(self, component: int, columns: int = 24) -> list[Line]:
        """Return a component's name."""
        return wrapped(self._spelt(component), columns, 4)

    def label(self, component: int, columns: int = 24) -> list[Line]:
        """Return the model's own description of a component, if it has one."""
        return label_lines(self.model.labels.get(self.model.components[component]), columns)

    def figure(self, component: int, side: str = "p") -> list[Line]:
        """Return a component's "p" or "q", if probabilities are shown."""
        if self.given is None:
            return []
        value, other = (x[component] for x in (self.given if side == "p" else self.given[::-1]))
        return [figure_line(side, value, other)]

    def listed(self, components: list[int], columns: int) -> list[Line]:
        """Return the names of the first few of `components`, in small type."""
        names = map(self._spelt, components[: 2 * columns])
        return wrapped(", ".join(names), columns, 2, 11, GREY)

    def hint(self, component: int) -> str:
        """Return a component's name and description in full."""
        name = self.model.components[component]
        return full_text(name, self.model.labels.get(name))

    def title(self, kind: str) -> str:
        """Return the title of a picture of this system."""
        return kind if self.model.name is None else f"{kind} of {printable(self.model.name)}"

    def _spelt(self, component: int) -> str:
        name = self.model.components[component]
        return bare_tuple(name) or str(name)


def figure_line(side: str, value: object, complement: object) -> Line:
    """Return a "p" or a "q", in small type."""
    return Line(f"{side} = {probability_text(value, complement, 4)}", 11, GREY)


def label_lines(label: str | None, columns: int) -> list[Line]:
    """Return a description, in small type."""
    return wrapped(" ".join(label.split()), columns, 6, 11, GREY) if label else []


def full_text(name: object, label: str | None) -> str:
    """Return a name and its description on one line."""
    return f"{name}: {' '.join(label.split())}" if label else str(name)
