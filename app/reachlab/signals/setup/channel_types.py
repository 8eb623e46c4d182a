"""What a channel carries, as far as its label, declared type and unit tell."""

import re

_STIM = (
    r"(?:trig(?:ger)?s?|trg|sti|stim(?:ulus|ulation)?|status|markers?|mrk|events?|ttl|din|dio"
    r"|digital|annotations?)"
)
_MISC = (
    r"(?:aux(?:iliary)?|misc|acc(?:el(?:erometer|eration)?)?[xyz]?|gyro?(?:scope)?[xyz]?"
    r"|mag(?:netometer)?[xyz]?|imu|batt(?:ery)?|count(?:er)?|(?:sample|packet)(?:count(?:er)?)?"
    r"|index|validation|quality|timestamps?|time|analog|gsr|eda|erg|resp(?:iration)?|plet"
    r"|ppg|pulse|temp(?:erature)?|sao|spo|confidence|photo"
    r"|(?:hand|palm|wrist|position|vel(?:ocity)?)[xyz]?|pos[xyz]"
    r"|unused|other|impea?dance|mocap|ex|exg|bip|dc)"
)
_BY_WORD = (
    (re.compile(r"[a-z]?eog[a-z]{0,5}|eyes?"), "eog"),
    (re.compile(r"e[ck]g[a-z]?"), "ecg"),
    (re.compile(r"[a-z]?emg[a-z]?"), "emg"),
    (re.compile(_STIM), "stim"),
    (re.compile(_MISC), "misc"),
)
_BY_LABEL = (
    # OpenBCI's name for its electrodes, whereas BioSemi's EXG1 is a spare.
    (re.compile(r"exg channel \d+"), "eeg"),
    (re.compile(r"x\d{1,2}|[xyz]|not used.*|pol .*"), "misc"),
    (re.compile(r"[lsi]o[12]|h[lr]|v[abu]|[lr]oc"), "eog"),
)
# Declared types that say nothing about the one channel.
_VAGUE = {"", "eeg", "exg", "data", "signal", "unknown", "none", "n/a", "ref", "eegref"}
_NOT_VOLTAGE = re.compile(
    r"m?g|[cm]?m|(?:milli|centi)?met(?:er|re)s?|m/s.*|(?:deg|rad|°).*|%|percent|[kµu]?ohms?"
    r"|[mµu]?s|seconds?|bpm|hz"
)


def channel_type(label: str, declared: str = "", unit: str = "") -> str:
    """One of CHANNEL_TYPES. Many connectors declare everything as EEG, so a label overrules that.

    `label` is in its standard spelling, where it has one.
    """
    if declared.strip().lower() not in _VAGUE:
        by_declaration = _by_words(declared)
        # BioSemi declares its spares as EXG or AUX, and users then label them EOG.
        by_label = _by_words(label)
        if by_declaration in ("eog", "ecg", "emg", "stim") or declared.strip().lower() == "misc":
            return by_declaration or "misc"
        if by_declaration is not None or "eeg" not in declared.lower():
            return by_label or "misc"
    for pattern, kind in _BY_LABEL:
        if pattern.fullmatch(label.lower()):
            return kind if kind == "eeg" else _by_words(label) or kind
    return _by_words(label) or ("misc" if _NOT_VOLTAGE.fullmatch(unit.strip().lower()) else "eeg")


def _by_words(text: str) -> str | None:
    # Both `SampleCounter` and `vEOG` have to come apart rightly, so try it cut and uncut.
    cut = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    words = re.findall(r"[a-z]+", f"{text} {cut}".lower())
    for pattern, kind in _BY_WORD:
        if any(pattern.fullmatch(word) for word in words):
            return kind
    return None
