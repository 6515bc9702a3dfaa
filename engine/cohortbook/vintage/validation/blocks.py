"""The parts of vintage.yml that can each hold a component's settings."""

from collections.abc import Iterator

from cohortbook.vintage.reading.yaml_file import Place
from cohortbook.vintage.schema.settings import AreaException, Scenario, Settings

Block = Settings | AreaException | Scenario


def blocks(settings: Settings) -> Iterator[tuple[Place, Block]]:
    """Yield the top level, each scenario and each exception, with its place."""
    yield (), settings
    for name, scenario in settings.scenarios.items():
        yield ("scenarios", name), scenario
    for n, exception in enumerate(settings.exceptions):
        yield ("exceptions", n), exception
