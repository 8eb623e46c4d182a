"""What the feedback follows: two channels, each with its band and its weight."""

from dataclasses import dataclass
from typing import Any

from pydantic import TypeAdapter

from reachlab.signals.filters import Band


def band_text(band: Band) -> str:
    return "{:g}-{:g}".format(*band)


@dataclass(frozen=True)
class Selection:
    channels: tuple[str, str]
    bands: tuple[Band, Band]
    weights: tuple[float, float]

    @staticmethod
    def read(parameters: dict[str, Any]) -> "Selection":
        """From a decoder's parameters."""
        return TypeAdapter(Selection).validate_python(parameters["selection"])

    @property
    def labels(self) -> tuple[str, ...]:
        pairs = zip(self.channels, self.bands, strict=True)
        return tuple(f"{name}_{band_text(band)}Hz" for name, band in pairs)

    @property
    def words(self) -> str:
        (first, second), bands = self.channels, [band_text(band) for band in self.bands]
        if bands[0] == bands[1]:
            return f"{bands[0]} Hz at {first} and {second}"
        return f"{bands[0]} Hz at {first} and {bands[1]} Hz at {second}"
