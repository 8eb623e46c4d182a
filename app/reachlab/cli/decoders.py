"""`reachlab calibrate` and `reachlab decode`."""

from pathlib import Path

import click

from reachlab import overwriting
from reachlab.cli.classify import classify
from reachlab.cli.output import (
    PATH,
    SEED,
    json_option,
    print_json,
    progress_bar,
    say,
    warn,
)
from reachlab.errors import InputError
from reachlab.limits import check_window
from reachlab.protocols.methods import METHOD_NAMES

_MANY_ARTEFACTS = 0.2
_NOT_TRIED = {
    "eyes": "not tried, as there is no EOG or frontal electrode",
    "muscles": "not tried, as the rate is too low",
}


@click.command()
@click.argument("recordings", metavar="RECORDING...", nargs=-1, required=True, type=PATH)
@click.option("--method", default="adaptive", show_default=True, help=f"{', '.join(METHOD_NAMES)}.")
@click.option("--out", required=True, type=PATH, help="The decoder file to write.")
@click.option("--event", "events", multiple=True, metavar="NAME=LABEL", help="As in T1=-x.")
@click.option("--window", metavar="A,B", help="The trial, in seconds after its event.")
@click.option("--kinematics", default="", metavar="X,Y,Z", help="Channels with the hand's place.")
@click.option("--eyes", multiple=True, type=PATH, help="A recording to learn eye correction from.")
@click.option("--set", "options", multiple=True, metavar="NAME=VALUE", help="The method's setting.")
@click.option("--choose", multiple=True, metavar="NAME=A,B", help="Overrule a proposal.")
@click.option("--page", type=PATH, help="An HTML file for the calibration's maps and figures.")
@click.option("--channels", default="", metavar="C3,Cz,...", help="The electrodes to read.")
@click.option("--exclude", default="", metavar="C3,Cz,...", help="Electrodes to leave out.")
@click.option("--montage", type=PATH, help="A saved montage: labels, units, reference and so on.")
@click.option("--like", type=PATH, help="Keep this decoder's channels and features.")
@click.option("--seed", default=0, type=SEED, help="For the permutations.")
@json_option
def calibrate(
    recordings: tuple[Path, ...],
    method: str,
    out: Path,
    events: tuple[str, ...],
    window: str | None,
    kinematics: str,
    eyes: tuple[Path, ...],
    options: tuple[str, ...],
    choose: tuple[str, ...],
    page: Path | None,
    channels: str,
    exclude: str,
    montage: Path | None,
    like: Path | None,
    seed: int,
    as_json: bool,
) -> None:
    """Train a decoder, and cross-validate it."""
    overwriting.protect(out, overwriting.DECODER, *recordings, *eyes, montage)
    if page is not None:
        if page.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--page writes HTML. Name the file {page.stem}.html.")
        overwriting.protect(page, overwriting.PAGE, out, *recordings, *eyes, montage, like)
    mapping, seconds = parse_events(events), parse_window(window)
    if like and channels:
        raise InputError(
            "--like keeps a decoder's channels, and --channels names others. Give one."
        )

    from reachlab.analysis import calibration
    from reachlab.analysis.results import p_text
    from reachlab.storage.decoder_file import load_decoder, save_decoder
    from reachlab.storage.montage_file import load_setup

    request = calibration.CalibrationRequest(
        recordings,
        method,
        mapping,
        seconds,
        channels=parse_names(channels),
        setup=load_setup(montage) if montage else None,
        excluded=parse_names(exclude),
        like=load_decoder(like) if like else None,
        seed=seed,
        kinematics=parse_names(kinematics),
        eye_runs=eyes,
        pictures=page is not None,
        options=_parse_options(options),
        choices={k: parse_names(v) for k, v in _parse_options(choose, "--choose").items()},
    )
    with progress_bar() as progress:
        decoder, result = calibration.calibrate(request, progress)
    for name in request.choices.keys() - (known := [choice.key for choice in result.choices]):
        remedy = f"Choose among {', '.join(known)}." if known else "Leave --choose out."
        raise InputError(f"{result.method} offers no choice '{name}' here. {remedy}")
    save_decoder(decoder, out)
    if page is not None:
        from reachlab.analysis.pages.calibration import write_calibration_page

        write_calibration_page(result, recordings, page)
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(result.summary() | {"reference": decoder.scheme})
        return
    click.echo("Simulated data. " * result.simulated + result.sentence)
    for name, not_tried in _NOT_TRIED.items() if result.score else ():
        control = result.controls.get(name)
        said = f"{control.accuracy:.0%} ({p_text(control.p)})" if control else not_tried
        click.echo(f"From the {name} alone: {said}.")
    for arm, found in result.importance.items():
        click.echo(f"Channels{f' for the {arm} arm' if arm else ''}: {', '.join(found)}")
    click.echo(f"The {result.method} decoder is in {out}.")


@click.command()
@click.argument("decoder", type=PATH)
@click.argument("recording", type=PATH)
@click.option("--out", required=True, type=PATH, help="The CSV file to write.")
@click.option("--montage", type=PATH, help="A saved montage, for the channels' labels and units.")
def decode(decoder: Path, recording: Path, out: Path, montage: Path | None) -> None:
    """Stream a recording through a decoder, as if it were live."""
    overwriting.protect(out, overwriting.DECODED, decoder, recording, montage)

    from reachlab.analysis.decoding import write_decoded
    from reachlab.storage.decoder_file import load_decoder
    from reachlab.storage.formats import open_recording
    from reachlab.storage.montage_file import load_setup

    loaded, opened = load_decoder(decoder), open_recording(recording)
    setup = load_setup(montage) if montage else None
    if setup is not None:
        opened.info = setup.apply(opened.info)
    rows, marked = write_decoded(loaded, opened, out)
    for warning in opened.info.warnings:
        warn(warning)
    if setup is not None:
        bad = {*setup.montage.excluded, *setup.montage.interpolated}
        if setup.montage.scheme != loaded.scheme or bad & {*loaded.electrodes}:
            warn(
                "The decoder keeps the reference and the electrodes that it was calibrated with, "
                "and the montage has others. Calibrate again to use those."
            )
    if marked > _MANY_ARTEFACTS * rows:
        warn(
            f"{marked / rows:.0%} of the rows are marked as artefacts. Check the recording's "
            "electrodes and unit with `reachlab check`."
        )
    say(f"Wrote {rows} rows to {out}.")


def parse_names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(",") if name.strip())


def parse_events(events: tuple[str, ...]) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for event in events:
        name, _, label = event.rpartition("=")
        if not name or not label:
            raise InputError(f"--event {event} is not NAME=LABEL. Write it as in --event T1=-x.")
        if mapping.setdefault(name, label) != label:
            raise InputError(f"--event gives '{name}' two labels. Keep one.")
    return mapping


def _parse_options(options: tuple[str, ...], flag: str = "--set") -> dict[str, str]:
    pairs = [option.partition("=") for option in options]
    for name, _, value in pairs:
        if not (name.strip() and value.strip()):
            raise InputError(f"{flag} {name} has no name or no value. Write {flag} NAME=VALUE.")
    return {name.strip().lower(): value.strip() for name, _, value in pairs}


def parse_window(window: str | None) -> tuple[float, float] | None:
    if window is None:
        return None
    try:
        start, stop = map(float, window.split(","))
    except ValueError as error:
        raise InputError(
            f"--window {window} is not a start and a later end, in seconds after the event. Write "
            "it as in --window 0.5,4."
        ) from error
    return check_window(start, stop)


COMMANDS = (calibrate, decode, classify)
