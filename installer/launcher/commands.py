"""What each of the launcher's commands does."""

from __future__ import annotations

from pathlib import Path

from . import system
from .environment import Environment
from .processes import SetupError, become, run, say
from .screen import virtual_screen

CHECKOUT = Path(__file__).resolve().parents[2]

_LOOPBACK = str(CHECKOUT / "resources" / "lsl-loopback.cfg")
_CHECKS = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",), ("lint-imports",))
# Many tests wait for real time, so three at once suit even two cores.
_IN_PARALLEL = ["--numprocesses=3", "--dist=loadfile"]
_INTERRUPTED = 130


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    # With a source after it, this is `reachlab check`, which judges the electrodes.
    checks_code = arguments == ["check"]
    environment = Environment(CHECKOUT)
    if command == "bundle":
        environment = Environment(CHECKOUT, "build/venv", ["installer/bundle/requirements.txt"])
    try:
        if not checks_code:
            system.prepare(for_tests=command in ("test", "benchmark"))
        environment.prepare()
        if command == "test":
            options = arguments[1:]
            runs_all = all(option.startswith("-") for option in options)
            return _run_on_own_screen(environment, "pytest", _IN_PARALLEL * runs_all + options)
        if command == "benchmark":
            return _run_on_own_screen(environment, "tests.benchmarks", arguments[1:])
        if command == "bundle":
            build = [str(environment.python), "-m", "installer.bundle", *arguments[1:]]
            return run(build, {**environment.variables(), "LSLAPICFG": _LOOPBACK}, CHECKOUT)
        if checks_code:
            return _check(environment)
        variables = environment.variables()
        if command == "demo" and not variables.get("LSLAPICFG"):
            variables["LSLAPICFG"] = _LOOPBACK
        return become([environment.program("reachlab"), *arguments], variables)
    except SetupError as error:
        say(str(error))
    except OSError as error:
        say(f"{error}. Delete {environment.folder} and start again.")
    except KeyboardInterrupt:
        say("Interrupted. The next start finishes the set-up.")
        return _INTERRUPTED
    return 1


def _run_on_own_screen(environment: Environment, module: str, arguments: list[str]) -> int:
    with virtual_screen() as screen:
        variables = {**environment.variables(), **screen, "LSLAPICFG": _LOOPBACK}
        # Hundreds of child processes would each compile the application again.
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        command = [str(environment.python), "-m", module, *map(_from_checkout, arguments)]
        return run(command, variables, CHECKOUT)


def _from_checkout(argument: str) -> str:
    """Keep a path that was typed in another folder valid in the checkout."""
    name, separator, test = argument.partition("::")
    is_path = name.endswith(".py") or "/" in name or "\\" in name
    return (
        f"{Path(name).resolve()}{separator}{test}" if is_path and Path(name).exists() else argument
    )


def _check(environment: Environment) -> int:
    failed = []
    for name, *options in _CHECKS:
        title = " ".join([name, *options])
        say(title)
        if run([environment.program(name), *options], environment.variables(), CHECKOUT):
            failed.append(title)
    if failed:
        say(f"Failed: {'; '.join(failed)}")
    return 1 if failed else 0
