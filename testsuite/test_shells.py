"""Completion in each real shell, and the remedies for what PowerShell does to arguments."""

import re
import shutil
import subprocess

import pytest

from testsuite import ROOT, manual, seds, shell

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
AS_POWERSHELL_5 = (
    "$PSNativeCommandArgumentPassing = 'Legacy'; $OutputEncoding = [Text.Encoding]::ASCII"
)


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
        ("--arg-env au", ""),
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


def run_powershell(script, folder):
    """Debian has no PowerShell, so even CI may lack it."""
    program = shutil.which("pwsh") or pytest.skip("needs the program pwsh")
    (folder / "script.ps1").write_text(script, encoding="utf-8")
    variables = seds.environment(
        seds.OURS, {"HOME": str(folder), "POWERSHELL_TELEMETRY_OPTOUT": "1"}
    )
    command = [program, "-NoProfile", "-File", "script.ps1"]
    return subprocess.check_output(command, cwd=folder, env=variables, input="", encoding="utf-8")


def test_powershell(tmp_path):
    script = """gsed-py --completion=powershell | Out-String | Invoke-Expression
        foreach ($typed in 'gsed-py --rec', 'gsed-py --color=al') {
            (TabExpansion2 $typed $typed.Length).CompletionMatches.CompletionText
        }"""
    assert run_powershell(script, tmp_path) == "--recursive\n--color=always\n"


@pytest.mark.parametrize("setting", ["", AS_POWERSHELL_5], ids=["7", "as 5.1"])
def test_the_remedies_for_powershell_work(setting, tmp_path):
    (block,) = manual.blocks(ROOT / "docs/windows.md", "powershell")
    commands = re.findall(r"(?m)^PS> (.*)", block)
    wanted = re.sub(r"(?m)^PS> .*\n", "", block)
    assert run_powershell("\n".join([setting, *commands]), tmp_path) == wanted
