"""Whether anything could play a sound, found in a tenth of the time that psychopy takes to load."""


def has_output() -> bool:
    from psychtoolbox import PsychPortAudio, audio

    # Otherwise ptb suspends PulseAudio's sink.
    PsychPortAudio("EngineTunables", None, None, None, 0)
    try:
        return any(device["NrOutputChannels"] for device in audio.get_devices())
    except Exception:
        # That is how ptb says that it found none.
        return False
    finally:
        # The list of devices is read anew only after the driver has been shut down.
        PsychPortAudio("Close")
