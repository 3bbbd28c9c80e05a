"""Pango, the system library that WeasyPrint needs. Run as a module, this installs it if it can."""

import contextlib
import ctypes.util
import io
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator

_INSTALLERS = {
    "apt-get": "apt-get update && apt-get install -y "
    "libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "dnf install -y pango dejavu-sans-fonts",
    "zypper": "zypper install -y pango dejavu-fonts",
    "pacman": "pacman -S --noconfirm pango ttf-dejavu",
    "apk": "apk add pango font-dejavu",
}
_HOMEBREW = "brew install pango"


def is_installed() -> bool:
    try:
        # WeasyPrint prints its own advice to standard output before it raises.
        with contextlib.redirect_stdout(io.StringIO()), _finding_libraries_quickly():
            import weasyprint  # noqa: F401
    except OSError:
        return False
    return True


@contextlib.contextmanager
def _finding_libraries_quickly() -> Iterator[None]:
    """WeasyPrint tries each library under every system's name for it, Linux's own among them.

    On Linux, each name that fails would start ldconfig, gcc and ld, for half a second in all.
    """
    search = ctypes.util.find_library
    if sys.platform == "linux":
        ctypes.util.find_library = lambda name: None
    try:
        yield
    finally:
        ctypes.util.find_library = search


def install_command() -> str | None:
    """The shell command that installs Pango on this system, if there is one."""
    if sys.platform == "darwin":
        return _HOMEBREW
    command = next((line for tool, line in _INSTALLERS.items() if shutil.which(tool)), None)
    if command is None or sys.platform == "win32":
        return None
    return command if os.geteuid() == 0 else f"sudo sh -c '{command}'"


def advice() -> str:
    if sys.platform == "win32":
        how = "Install MSYS2, then run in its shell: pacman -S mingw-w64-x86_64-pango"
    elif command := install_command():
        how = f"Install it with: {command}"
    else:
        how = "Install the package pango with your system's package manager"
    return f"A PDF needs the Pango library. {how} (`salmon report --format html` works without it)."


def _install() -> bool:
    command = install_command()
    # -n makes sudo fail rather than wait for a password.
    unattended = command and command.replace("sudo ", "sudo -n ", 1)
    return bool(unattended) and subprocess.run(str(unattended), shell=True).returncode == 0


if __name__ == "__main__" and not is_installed() and not _install():
    sys.exit(advice())
