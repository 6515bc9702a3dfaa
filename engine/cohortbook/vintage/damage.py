"""What is already known to be wrong in a vintage, so that one fault is not reported again as several others."""

from dataclasses import dataclass, field


@dataclass
class Damage:
    """`unsound` names tables and top-level settings with any fault; `incomplete`, the tables with rows unread."""

    unsound: set[str] = field(default_factory=set)
    incomplete: set[str] = field(default_factory=set)

    def spares(self, *names: str) -> bool:
        return self.unsound.isdisjoint(names) and self.incomplete.isdisjoint(names)
