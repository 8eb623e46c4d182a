"""What can be set about the simulated participant, as in `sim:difficulty=0.7,shift=1`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from reachlab.errors import InputError, suggest


class SimulatorSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    difficulty: float = Field(0.2, ge=0, le=1)
    """0 gives strongly tuned rhythms; at 1 the EEG has nothing to do with the task."""
    shift: float = Field(0, ge=0, le=3)
    """How far signal levels shift when feedback begins; at 1, rhythms change by about 40%."""
    retune: float = Field(0, ge=0, le=1)
    """How differently they imagine under feedback; at 1 the old tuning is gone."""
    head: int = Field(0, ge=0)
    """Chooses the person: where the sources lie, their rhythms and their tuning."""
    channels: Literal[8, 16, 32, 64, 128] = 32
    rate: float = Field(250, ge=100, le=4096)
    mains: float = Field(50, ge=0, le=60)
    clenches: float = Field(0, ge=0, le=30)
    """Jaw clenches a minute."""
    gaze: float = Field(0, ge=0, le=3)
    """How much the eyes follow the cued movement, against the instructions."""
    tension: float = Field(0, ge=0, le=3)
    """How much the scalp's muscles tense with the cued movement."""
    dropouts: float = Field(2, ge=0, le=60)
    """How many times a minute the hand's tracker loses it for a moment."""

    @field_validator("channels", mode="before")
    @classmethod
    def _from_text(cls, value: object) -> object:
        return int(value) if isinstance(value, str) and value.isdecimal() else value

    @classmethod
    def parse(cls, options: str) -> "SimulatorSettings":
        pairs = [option.partition("=") for option in options.split(",") if option.strip()]
        try:
            return cls.model_validate({key.strip(): value.strip() for key, _, value in pairs})
        except ValidationError as error:
            first = error.errors()[0]
            key = str(first["loc"][0])
            if key in cls.model_fields:
                raise InputError(
                    f"The simulator's {key} cannot be '{first['input']}'. {first['msg']}."
                ) from error
            raise InputError(
                f"The simulator has no setting '{key}'.{suggest(key, cls.model_fields)} Write "
                f"sim:NAME=VALUE,... with these names: {', '.join(cls.model_fields)}."
            ) from error
