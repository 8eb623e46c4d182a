"""The decoding methods by name. Each is imported only when it is used."""

from importlib import import_module
from pathlib import Path
from typing import Any

from reachlab.decoders.base import Decoder, Stream, Trainer
from reachlab.errors import InputError, suggest
from reachlab.protocols.methods import CLASS_METHODS, added_methods, method_names

METHODS = {
    "adaptive": "reachlab.decoders.adaptive",
    "bandpower": "reachlab.decoders.bandpower",
    "potentials": "reachlab.decoders.potentials",
    "pls-kalman": "reachlab.decoders.pls_kalman",
    "spoc": "reachlab.decoders.spoc",
    "fbcsp": "reachlab.decoders.fbcsp",
    "riemann": "reachlab.decoders.riemann",
    "csp-svm": "reachlab.decoders.csp_svm",
    "fbcca": "reachlab.decoders.cca.filter_bank",
    "cca": "reachlab.decoders.cca.thesis",
    "cca-standard": "reachlab.decoders.cca.standard",
    "erd": "reachlab.decoders.erd",
}


def check_method(method: str) -> str:
    if method.lower() not in METHODS and method.lower() not in added_methods():
        raise InputError(
            f"There is no decoding method '{method}'.{suggest(method, method_names())} Choose one "
            f"of: {', '.join(method_names())}."
        )
    return method.lower()


def is_classifier(method: str) -> bool:
    return method in CLASS_METHODS if method in METHODS else trainer_class(method).classifies


def method_version(method: str) -> str:
    """Changes whenever an added method's module does, as it will while a lab works on it."""
    file = None if method in METHODS else getattr(_module(method), "__file__", None)
    return str(Path(file).stat().st_mtime_ns) if file else ""


def trainer_class(method: str) -> type[Trainer]:
    return _module(method).Trainer


def start_stream(decoder: Decoder, sfreq: float) -> Stream:
    if decoder.arms and decoder.classes:
        return import_module("reachlab.decoders.steering").SteeringStream(decoder, sfreq)
    return _module(decoder.method).Stream(decoder, sfreq)


def _module(method: str) -> Any:
    name = check_method(method)
    if name in METHODS:
        return import_module(METHODS[name])
    entry = added_methods()[name]
    try:
        module = entry.load()
        if issubclass(module.Trainer, Trainer) and issubclass(module.Stream, Stream):
            return module
        problem = "they must be subclasses of those in reachlab.api"
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
    raise InputError(
        f"The method {name} needs the classes Trainer and Stream from {entry.value} ({problem}). "
        "Repair or remove the package that adds it."
    )
