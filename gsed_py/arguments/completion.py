"""Completion for bash, zsh, fish and PowerShell, made from the option table."""

import shlex

from gsed_py.arguments.options import OPTIONS, Option
from gsed_py.errors import BAD_USAGE, SedError

# What to offer for the argument of each option. Files are the shell's own business.
_OFFERS = {key: " ".join(option.choices) for key, option in OPTIONS.items()} | {
    "encoding": "auto utf-8 utf-16 utf-32 latin-1 cp1252",
    "completion": "bash zsh fish powershell",
}
_FILES = {"FILE", "PATH"}

# In each of these, ROWS stands for the lines that the options give.
_BASH = """\
_gsed_py() {
    local word=$2 option=$3 offers=
    [[ $word == = ]] && word=
    [[ $option == = ]] && option=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $word == -* ]] && offers='FLAGS'
    case $option in
ROWS    esac
    COMPREPLY=($(compgen -W "$offers" -- "$word"))
}
complete -o default -F _gsed_py gsed-py
""".replace("FLAGS", " ".join(flag for option in OPTIONS.values() for flag in option.flags))
_ZSH = """\
#compdef gsed-py
_gsed-py() {
    _arguments -s -S \\
ROWS        '*:file:_files'
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _gsed-py "$@"
else
    compdef _gsed-py gsed-py
fi
"""
# When this offers nothing, PowerShell offers files.
_POWERSHELL = """\
Register-ArgumentCompleter -Native -CommandName gsed-py -ScriptBlock {
    param($word)
    @(
ROWS    ) | Where-Object {
        $word.StartsWith('-') -and $_.Text.StartsWith($word, 'Ordinal') -and
            $_.Text.Contains('=') -eq $word.Contains('=')
    } | ForEach-Object {
        [Management.Automation.CompletionResult]::new($_.Text, $_.Text, 'ParameterName', $_.Help)
    }
}
"""


def _bash(option: Option, offers: str) -> list[str]:
    """An optional argument is offered only after its `=`."""
    condition = "[[ $2 == = || $3 == = ]] && " if option.optional else ""
    return [f"    {option.long_flag}) {condition}offers='{offers}' ;;"] if offers else []


def _zsh(option: Option, offers: str) -> list[str]:
    action = f"({offers})" if offers else " "
    arguments = "".join(
        f"{':' * option.optional}:{name}:{'_files' if name in _FILES else action}"
        for name in option.arguments
    )
    short, long = "", ""  # How the argument is joined to each kind of flag.
    if len(option.arguments) == 1:
        short, long = ("-", "=-") if option.optional else ("+", "=")
    described = "[" + option.help.replace("[", r"\[").replace("]", r"\]") + "]"
    joined = [flag + (long if flag[1] == "-" else short) for flag in option.flags]
    return [f"        {shlex.quote(f'*{flag}{described}{arguments}')} \\" for flag in joined]


def _fish(option: Option, offers: str) -> list[str]:
    words = ["complete", "-c", "gsed-py"]
    for flag in option.flags:
        words += ["-l" if flag[1] == "-" else "-s", flag.lstrip("-")]
    if option.arguments and not option.optional:
        words.append("-r" if option.arguments[-1] in _FILES else "-x")
    words += ["-a", offers] if offers else []
    return [shlex.join([*words, "-d", option.help])]


def _powershell(option: Option, offers: str) -> list[str]:
    texts = option.flags + [f"{option.long_flag}={value}" for value in offers.split()]
    quoted_help = option.help.replace("'", "''")
    return [f"        @{{ Text = '{text}'; Help = '{quoted_help}' }}" for text in texts]


_SHELLS = {
    "bash": (_BASH, _bash),
    "zsh": (_ZSH, _zsh),
    "fish": ("ROWS", _fish),
    "powershell": (_POWERSHELL, _powershell),
}


def completion_script(shell: str) -> str:
    if shell not in _SHELLS:
        message = f"no completion for '{shell}': choose bash, zsh, fish or powershell"
        raise SedError(message, BAD_USAGE)
    template, rows_for = _SHELLS[shell]
    rows = [row for key, option in OPTIONS.items() for row in rows_for(option, _OFFERS[key])]
    return template.replace("ROWS", "".join(f"{row}\n" for row in rows))
