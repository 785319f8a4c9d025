"""The dependencies. Two are compiled, and are asked for only where pip will find their wheels.

Markers name the Pythons and systems that have wheels, so they hold wherever our wheel is taken.
No marker can tell musl, a free-threaded or 32-bit Python, or a system that is too old. The tags
of the Python that builds can, and an install from a checkout is built by the Python it is for.
"""

from fnmatch import fnmatchcase

from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.tags import sys_tags

ALWAYS = ["click>=8.1", "regex>=2023.10.3"]
MARKER = (
    'platform_python_implementation == "CPython" and python_version < "3.15"'
    ' and sys_platform in "linux darwin win32"'
    ' and platform_machine in "x86_64 aarch64 arm64 AMD64 ARM64"'
)
MANYLINUX = ["manylinux_2_28_x86_64", "manylinux_2_28_aarch64"]
# The platforms of each one's wheels. It has them for the usual builds of CPython only.
COMPILED = {
    # Longest matches in linear time.
    "google-re2>=1.1.20240702": [*MANYLINUX, "macosx_13_0_*", "win32", "win_amd64", "win_arm64"],
    # The JIT of the block path.
    "pcre2>=0.7.1,<0.8": [*MANYLINUX, "musllinux_1_2_x86_64", "macosx_*", "win_amd64", "win_arm64"],
}


def dependencies(tags):
    """What to install for a Python that accepts wheels with these tags."""
    platforms = {tag.platform for tag in tags if fnmatchcase(tag.abi, "cp3[0-9][0-9]")}
    return ALWAYS + [
        f"{requirement}; {MARKER}"
        for requirement, wheels in COMPILED.items()
        if any(fnmatchcase(platform, wheel) for platform in platforms for wheel in wheels)
    ]


class Dependencies(MetadataHookInterface):
    def update(self, metadata):
        metadata["dependencies"] = dependencies(sys_tags())
