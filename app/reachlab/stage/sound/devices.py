"""Whether anything could play a sound, found in a tenth of the time that psychopy takes to load."""


def tune_driver() -> None:
    """Otherwise ptb suspends PulseAudio's sink, and stopping a sound hangs."""
    from psychtoolbox import PsychPortAudio

    PsychPortAudio("EngineTunables", None, None, None, 0)


def has_output() -> bool:
    from psychtoolbox import PsychPortAudio, audio

    tune_driver()
    try:
        return any(device["NrOutputChannels"] for device in audio.get_devices())
    except Exception:
        # That is how ptb says that it found none.
        return False
    finally:
        # The list of devices is read anew only after the driver has been shut down.
        PsychPortAudio("Close")
