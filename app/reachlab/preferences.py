"""What Reachlab remembers between starts."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, Field, ValidationError

from reachlab.files import write_atomically
from reachlab.paths import default_study_folder, settings_folder

Theme = Literal["desktop", "light", "dark"]


class Preferences(BaseModel):
    study: Path = Field(default_factory=default_study_folder)
    search_network: bool = False
    """Look for LSL streams on the lab's network too. LSL reads this once per process."""
    theme: Theme = "desktop"
    zoom: float = Field(1.0, ge=1, le=2)
    """Of the whole window, beyond the desktop's own scaling."""
    window: str = ""
    """The main window's place and size, as Qt encodes them, in Base64."""
    stage_screen: str = ""
    stage_full_screen: bool | None = None
    """Until it is chosen, the participant's view fills any monitor but the main one."""
    amplifier: str = ""
    """The source that was last connected, unless it was the simulator or a recording."""
    protocol: str = ""
    eeg_scale_uv: int = 100
    all_channels: bool = False
    last_study: Path | None = None
    """Where the last session was recorded, which a command line may have chosen."""
    declined_resumes: tuple[Path, ...] = ()
    """Interrupted sessions that the user does not want to be asked about again."""

    @classmethod
    def load(cls) -> "Preferences":
        try:
            return cls.model_validate_json(_file().read_bytes())
        except (OSError, ValidationError):
            # Nothing here is worth refusing to start for.
            return cls()

    def save(self) -> None:
        write_atomically(_file(), self.model_dump_json(indent=2).encode())


def _file() -> Path:
    return settings_folder() / "preferences.json"
