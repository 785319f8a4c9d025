"""Completion, in each real shell."""

import re

import pytest

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from testsuite import seds, shell

BASH = """source <(sed --completion=bash); COMP_WORDS=(gsed-py {0})
COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
_gsed_py gsed-py "${{COMP_WORDS[-1]}}" "${{COMP_WORDS[-2]}}"; echo "${{COMPREPLY[@]}}" """
ZSH = r"""sed --completion=zsh >_gsed-py; zsh -f <<'END'
zmodload zsh/zpty; zpty z zsh -fi
zpty -w z 'fpath=($PWD $fpath); autoload -U compinit; compinit -u -D; gsed-py() { echo "<$*>" }'
zpty -w z $'gsed-py --fail-u\t--encoding=au\t--file=fiv\t'
zpty -w z 'echo "the" end'
zpty -r -m z seen '*the end*'; echo $seen
END"""


def output_of(line, sed):
    return shell.run(line, sed, seds.tracing()).stdout.decode()


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("--rec", "--recursive"),
        ("--encoding = au", "auto"),
        ("--color al", "always"),
        ("--diff = g", "git"),
        ("--diff g", ""),
        ("fi", ""),
    ],
)
def test_bash(sed, typed, offered):
    assert output_of(BASH.format(typed), sed) == offered + "\n"


def test_zsh(sed, require):
    require("zsh")
    assert "<--fail-unchanged --encoding=auto --file=five>" in output_of(ZSH, sed)


def test_fish(sed, require):
    require("fish")
    line = "HOME=. fish -Nc 'sed --completion=fish | source; complete -C \"gsed-py --rec\"'"
    assert output_of(line, sed).startswith("--recursive\tWalk directories")


def test_powershell_is_offered_each_option_in_a_well_formed_string(sed):
    """Debian has no PowerShell, so the script is only read."""
    offers = [
        line for line in output_of("sed --completion=powershell", sed).split("\n") if "@{" in line
    ]
    texts = [
        re.fullmatch(r" +@\{ Text = '(.+?)'; Help = '([^']|'')+' \}", line)[1] for line in offers
    ]
    names = [f"--{name}" for option in GNU_OPTIONS + OWN_OPTIONS for name in option.names]
    assert {*names, "-n", "--color=always"} <= set(texts)
