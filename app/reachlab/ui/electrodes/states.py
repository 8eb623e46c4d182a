"""How each electrode's state looks and reads."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from reachlab.signals.quality.verdicts import NO_CONTACT_KOHM, Verdict
from reachlab.signals.setup.montage import AmplifierSetup
from reachlab.ui.widgets.markers import Marker

# Shape and symbol tell them apart without the colour.
MARKERS = {
    "good": Marker("good", "on_accent", "circle", "✓"),
    "fair": Marker("fair", "on_fair", "diamond", "!"),
    "bad": Marker("bad", "on_accent", "square", "✕"),
    "excluded": Marker("surface", "muted", "struck"),
    "interpolated": Marker("accent_soft", "accent", "circle", "≈"),
}
_FATES = {"excluded": "left out of", "interpolated": "rebuilt from its neighbours in"}


@dataclass(frozen=True)
class State:
    name: str
    kind: str
    """One of MARKERS."""
    verdict: Verdict | None

    @property
    def kohm(self) -> str:
        kohm = self.verdict.impedance_kohm if self.verdict else None
        if kohm is None or kohm >= NO_CONTACT_KOHM:
            return ""
        return f"{kohm:.1g}" if kohm < 1 else f"{kohm:.0f}"

    @property
    def fault(self) -> str:
        """The worst one's name."""
        reasons = self.verdict.reasons if self.verdict else ()
        return reasons[0].partition(":")[0] if reasons else ""

    @property
    def sentences(self) -> str:
        if self.kind in _FATES:
            now = f" Its signal is {self.verdict.status}." if self.verdict else ""
            return (
                f"{self.name} is {_FATES[self.kind]} the next calibration.{now} Click it to use it."
            )
        impedance = f" ({self.kohm} kΩ)" if self.kohm and self.fault != "Impedance" else ""
        reasons = self.verdict.reasons if self.verdict else ()
        return " ".join([f"{self.name} is {self.kind}{impedance}.", *reasons])

    @property
    def marker(self) -> Marker:
        marker = MARKERS[self.kind]
        symbol = marker.symbol if self.kind in _FATES else self.kohm or marker.symbol
        return replace(marker, symbol=symbol, hint=self.sentences)


def electrode_states(setup: AmplifierSetup, verdicts: Mapping[str, Verdict]) -> list[State]:
    """Of those that have been judged or set aside: the worst first, and then in stream order."""
    kinds: dict[str, str] = {name: verdict.status for name, verdict in verdicts.items()}
    kinds |= dict.fromkeys(setup.montage.interpolated, "interpolated")
    kinds |= dict.fromkeys(setup.montage.excluded, "excluded")
    states = [
        State(channel.name, kinds[channel.name], verdicts.get(channel.name))
        for channel in setup.channels
        if channel.name in kinds and channel.type in ("eeg", "eog")
    ]
    order = ("bad", "fair", *_FATES, "good")
    return sorted(states, key=lambda state: order.index(state.kind))
