"""Completion for bash, zsh, fish and PowerShell, made from the option table."""

from __future__ import annotations

import shlex

from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS, Option
from gsed_py.errors import BAD_USAGE, SedError

_OPTIONS = GNU_OPTIONS + OWN_OPTIONS
# What to offer for an argument, by what the table calls it. FILE is the shell's own business.
_CHOICES = {"NAME": "auto utf-8 utf-16 utf-32 latin-1 cp1252", "SHELL": "bash zsh fish powershell"}

_BASH = """\
_gsed_py() {{
    local word=$2 option=$3
    [[ $word == = ]] && word=
    [[ $option == = ]] && option=${{COMP_WORDS[COMP_CWORD - 2]}}
    case $option in
{cases}
    esac
    [[ $word == -* ]] && COMPREPLY=($(compgen -W '{flags}' -- "$word"))
}}
complete -o default -F _gsed_py gsed-py
"""
_BASH_CASE = """    {flags}) COMPREPLY=($(compgen -W '{choices}' -- "$word")); return ;;"""
# An optional argument is offered only after its `=`.
_BASH_ATTACHED = """\
    {flag}) [[ $2 == = || $3 == = ]] &&
        {{ COMPREPLY=($(compgen -W '{choices}' -- "$word")); return; }} ;;"""
_ZSH = """\
#compdef gsed-py
_gsed-py() {{
    _arguments -s -S \\
{specifications}
        '*:file:_files'
}}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _gsed-py "$@"
else
    compdef _gsed-py gsed-py
fi
"""
# When this offers nothing, PowerShell offers files.
_POWERSHELL = """\
Register-ArgumentCompleter -Native -CommandName gsed-py -ScriptBlock {{
    param($word)
    @(
{offers}
    ) | Where-Object {{
        $word.StartsWith('-') -and $_.Text.StartsWith($word, 'Ordinal') -and
            $_.Text.Contains('=') -eq $word.Contains('=')
    }} | ForEach-Object {{
        [Management.Automation.CompletionResult]::new($_.Text, $_.Text, 'ParameterName', $_.Help)
    }}
}}
"""


def _flags(option: Option) -> list[str]:
    return [*(f"-{letter}" for letter in option.letters), *(f"--{name}" for name in option.names)]


def _choices(option: Option) -> str | None:
    if option.choices:
        return " ".join(option.choices)
    return _CHOICES.get(option.arguments[0]) if option.arguments else None


def _bash() -> str:
    cases = [
        _BASH_CASE.format(flags="|".join(_flags(option)), choices=choices)
        for option in _OPTIONS
        if (choices := _choices(option)) and not option.optional
    ]
    cases += [
        _BASH_ATTACHED.format(flag=f"--{option.names[0]}", choices=choices)
        for option in _OPTIONS
        if (choices := _choices(option)) and option.optional
    ]
    flags = " ".join(flag for option in _OPTIONS for flag in _flags(option))
    return _BASH.format(cases="\n".join(cases), flags=flags)


def _zsh() -> str:
    lines = [
        f"        {shlex.quote(_zsh_specification(option, flag))} \\"
        for option in _OPTIONS
        for flag in _flags(option)
    ]
    return _ZSH.format(specifications="\n".join(lines))


def _zsh_specification(option: Option, flag: str) -> str:
    is_long = flag.startswith("--")
    if option.optional:
        joint = "=-" if is_long else "-"
    else:
        joint = ("=" if is_long else "+") if len(option.arguments) == 1 else ""
    action = f"({choices})" if (choices := _choices(option)) else " "
    arguments = "".join(
        f"{':' * option.optional}:{name}:{'_files' if name == 'FILE' else action}"
        for name in option.arguments
    )
    help_text = option.help.replace("[", r"\[").replace("]", r"\]")
    return f"*{flag}{joint}[{help_text}]{arguments}"


def _fish() -> str:
    lines = []
    for option in _OPTIONS:
        words = ["complete", "-c", "gsed-py"]
        words += [word for letter in option.letters for word in ("-s", letter)]
        words += [word for name in option.names for word in ("-l", name)]
        if option.arguments and not option.optional:
            words.append("-r" if "FILE" in option.arguments else "-x")
        words += ["-a", choices] if (choices := _choices(option)) else []
        lines.append(shlex.join([*words, "-d", option.help]) + "\n")
    return "".join(lines)


def _powershell() -> str:
    offers: list[str] = []
    for option in _OPTIONS:
        values = [f"--{option.names[0]}={value}" for value in (_choices(option) or "").split()]
        quoted_help = option.help.replace("'", "''")
        offers += (
            f"        @{{ Text = '{text}'; Help = '{quoted_help}' }}"
            for text in _flags(option) + values
        )
    return _POWERSHELL.format(offers="\n".join(offers))


def completion_script(shell: str) -> str:
    writers = {"bash": _bash, "zsh": _zsh, "fish": _fish, "powershell": _powershell}
    if shell not in writers:
        message = f"no completion for '{shell}': choose bash, zsh, fish or powershell"
        raise SedError(message, BAD_USAGE)
    return writers[shell]()
