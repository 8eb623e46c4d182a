"""The decoding methods by name. Each is imported only when it is used."""

from importlib import import_module

from reachlab.decoders.base import Decoder, Stream, Trainer
from reachlab.errors import InputError, suggest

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
    if method.lower() not in METHODS:
        raise InputError(
            f"There is no decoding method '{method}'.{suggest(method, METHODS)} Choose one of: "
            f"{', '.join(METHODS)}."
        )
    return method.lower()


def trainer_class(method: str) -> type[Trainer]:
    return import_module(METHODS[check_method(method)]).Trainer


def start_stream(decoder: Decoder, sfreq: float) -> Stream:
    if decoder.arms and decoder.classes:
        return import_module("reachlab.decoders.steering").SteeringStream(decoder, sfreq)
    return import_module(METHODS[check_method(decoder.method)]).Stream(decoder, sfreq)
