#!/bin/bash
# CPython for Windows under Wine, with the checkout installed as the README tells a Windows user to.
#
#   wine_python.sh FOLDER COMMAND...   set it up, unless it is complete, and run `python.exe COMMAND...`
#
# Wine comes from Debian, Python from conda-forge, and the libraries are PyPI's wheels for Windows.
set -euo pipefail

folder=$(realpath -m "${1:?usage: wine_python.sh FOLDER COMMAND...}")
shift

fail() {
    echo "Windows tests cannot run: $1" >&2
    exit 1
}

# Python under Wine cannot start on a standard stream that is a file of the host's.
piped() {
    wine cmd /c exit &>/dev/null  # starts the services, which would otherwise hold the pipe open
    : | wine "$@" 2>&1 | cat
}

export WINEPREFIX=$folder/prefix WINEDEBUG=-all
# Wine is not to ask for .NET or a browser. Its own C runtime lacks the complex functions that numpy calls.
export WINEDLLOVERRIDES='mscoree,mshtml,winedbg.exe=;ucrtbase=n,b'
# Wine keeps Cyrillic file names only in a UTF-8 locale. Its programs then get the code page cp1252.
export LC_ALL=C.UTF-8 OPENBLAS_NUM_THREADS=1
# On an AMD EPYC under Wine 8, numpy's own product of two matrices crashes in OpenBLAS's newer kernels.
export OPENBLAS_CORETYPE=Sandybridge
unset PYTHONDONTWRITEBYTECODE  # many tests start new interpreters
unset CI  # with it, tests that need the tools of Debian fail and do not skip
python=$folder/venv/Scripts/python.exe

if ! command -v wine >/dev/null; then
    command -v apt-get >/dev/null && [ "$(id -u)" = 0 ] || fail "install Wine. On Debian: apt-get install wine wine64"
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends wine wine64
fi

if [ ! -e "$folder/.python" ]; then
    command -v micromamba >/dev/null || fail "install micromamba, which fetches Python for Windows."
    rm -rf "$folder/python" "$folder/venv" "$folder/.packages"
    micromamba create --yes --quiet --prefix "$folder/python" --platform win-64 --channel conda-forge python=3.12
    # pip is unpacked into `lib`, which Windows cannot tell from `Lib`. The venv gets a pip of its own.
    rm -rf "$folder/python/lib"
    # Wine 8 has neither WMI's queries nor CopyFile2. Python does without both where they are absent.
    rm "$folder/python/DLLs/_wmi.pyd"
    wine wineboot --init
    wine winecfg -v win10
    piped "$folder/python/python.exe" -m venv "$folder/venv"
    echo 'import _winapi; vars(_winapi).pop("CopyFile2", None)' >"$folder/venv/Lib/site-packages/wine.pth"
    touch "$folder/.python"
fi

# The clock of Windows moves 64 times a second. Dask waits for two equal readings, which Wine's never gives.
echo 'import time; time.time = lambda now=time.time_ns: now() // 15_625_000 / 64' >"$folder/venv/Lib/site-packages/clock.pth"

if ! cmp -s pyproject.toml "$folder/.packages"; then
    piped "$python" -m pip install --quiet ".[dev]"
    cp pyproject.toml "$folder/.packages"
fi

# The installed copy gives the libraries and gisgas.exe. The code that runs is the checkout's.
PYTHONPATH=Z:$PWD piped "$python" "$@"
