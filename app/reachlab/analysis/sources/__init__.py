"""Where in the head a scalp pattern comes from."""

from reachlab.analysis.sources.head import Head, head_model
from reachlab.analysis.sources.inverse import (
    Dipole,
    Image,
    regional_dipole,
    sloreta,
    sloreta_filters,
)
from reachlab.analysis.sources.pictures import dipole_picture, source_picture
from reachlab.analysis.sources.places import Place

__all__ = [
    "Dipole",
    "Head",
    "Image",
    "Place",
    "dipole_picture",
    "head_model",
    "regional_dipole",
    "sloreta",
    "sloreta_filters",
    "source_picture",
]
