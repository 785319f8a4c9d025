"""End-to-end tests of the installed command, with GNU sed 4.9 as the oracle."""

from pathlib import Path

SUITE = Path(__file__).parent
ROOT = SUITE.parent
BUILD = ROOT / "build"
