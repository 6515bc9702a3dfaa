"""What is known to be wrong in a vintage, so that no fault is reported twice over."""

from dataclasses import dataclass, field


@dataclass
class Damage:
    """The parts of a vintage that later checks cannot rely on.

    `unsound` names the tables and top-level settings that have any fault. `incomplete`
    names the tables that have rows which could not be read.
    """

    unsound: set[str] = field(default_factory=set)
    incomplete: set[str] = field(default_factory=set)

    def spares(self, *names: str) -> bool:
        """Whether none of these tables or settings is damaged."""
        return self.unsound.isdisjoint(names) and self.incomplete.isdisjoint(names)
