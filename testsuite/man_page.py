"""The man page, made from the option table. `make man` stores it as docs/gsed-py.1."""

from __future__ import annotations

from gsed_py.arguments.command import EXAMPLES, SUMMARY, SYNOPSES, groups
from gsed_py.version import __version__

_DESCRIPTION = (
    "It reads each line of each FILE, or of standard input, into the pattern space, runs the "
    "commands whose addresses select that line, and prints the pattern space. Commands are "
    "separated by newlines or semicolons. Under -i, the name of a file always holds either all "
    "of its old content or all of its new."
)
_SECTIONS = {
    "ADDRESSES": {
        "N, $, FIRST~STEP": "Line N; the last line; every STEP lines from line FIRST.",
        r"/RE/, \cREc": "Lines that match. I after it ignores case, and M is multi-line.",
        "A,B  A,+N  A,~N  0,/RE/": "A range: to B, for N more lines, or to a multiple of N.",
        "ADDRESS!": "All other lines.",
    },
    "COMMANDS": {
        "s/RE/NEW/FLAGS": r"Substitute. NEW may hold &, \1 to \9, and \U \L \u \l \E. The flags "
        "are g (all), a number (that match), p (print), I, M, e (run) and w FILE.",
        "y/ABC/XYZ/": "Change each character into its counterpart.",
        "p, P, l, =, F": "Print: the pattern space, its first line, it with escapes, the line "
        "number, the file name.",
        "d, D, z": "Delete the pattern space, or its first line, and start again; empty it.",
        "a TEXT, i TEXT, c TEXT": "Print TEXT after the line, before it, or in its place.",
        "n, N": "Print and read the next line; append the next line.",
        "h, H, g, G, x": "Copy or append to the hold space, or from it; exchange the two.",
        ":LABEL, b, t, T": "A label; jump to one: always, after a substitution, or after none.",
        "q [N], Q [N]": "Quit with status N, with or without printing.",
        "r FILE, R FILE, w FILE, W FILE": "Read or write a file: all, or one line.",
        "e [COMMAND]": "Run COMMAND, or the pattern space, in the shell.",
        "{ ... }, #, v": "A brace group; a comment; a demand for GNU sed's language.",
    },
    "REGULAR EXPRESSIONS": {
        "Syntax": "POSIX basic expressions, as shown here. Under -E, write ( ) { } + ? | with no "
        "backslash. Of the matches that start leftmost, the longest wins. -P takes Perl's syntax.",
        ".  [a-z_]  [^...]": "Any character; one of these; one of the others. Brackets may hold "
        "[:alpha:], [:digit:], [:space:] and the other classes.",
        r"*  \+  \?  \{M,N\}": "The last item: any number of times, at least once, at most once, "
        "M to N times.",
        r"\(...\)  \1  A\|B": "A group; what the first group matched; either.",
        r"^  $  \`  \'": "At the start or the end. Under the M flag, the first two also match at "
        "each newline.",
        r"\w  \W  \s  \S": r"A letter, digit or _; any other; white space; any other. There is no "
        r"\d for a digit: write [0-9].",
        r"\b  \B  \<  \>": "At the edge of a word; elsewhere; at its start; at its end.",
        r"\n  \t  \cX  \d065  \o101  \x41": "A newline, a tab, Control-X, or a byte by its number.",
    },
    "EXIT STATUS": {
        "0": "Success.",
        "1": "The command line or the script is wrong.",
        "2": "An input could not be opened; the others were processed.",
        "3": "A check failed: a command never matched under --require-match, nothing changed "
        "under --fail-unchanged, something did under --fail-changed, or --lint found something.",
        "4": "Reading, writing or replacing failed.",
    },
    "ENVIRONMENT": {
        "LC_ALL, LC_CTYPE, LC_COLLATE, LANG": "The encoding, and what ranges and classes mean.",
        "POSIXLY_CORRECT": "Where GNU sed and POSIX conflict, follow POSIX.",
        "NO_COLOR": "Use no colours, unless --color=always asks for them.",
        "GSED_PY_FAST": "0 turns every fast path off.",
        "GSED_PY_HINTS": "0 turns off the hints and notes that a terminal gets.",
        "GSED_PY_STAGES": "1 prints the generated code, and the engine and the path that were "
        "chosen, with the reasons, on standard error.",
    },
}


_MANUAL = (
    "The manual is in the docs folder of gsed-py's source distribution. It has the language in "
    "full, a cookbook, every difference from GNU sed, and in getting-it-right.md, a guide to "
    "--lint, --explain and --step."
)


def _text(text: str) -> str:
    escaped = text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")
    return r"\&" + escaped.replace("~", r"\(ti").replace("^", r"\(ha").replace("`", r"\(ga")


def _section(title: str, items: dict[str, str]) -> list[str]:
    entries = [f".TP\n\\fB{_text(term)}\\fR\n{_text(meaning)}" for term, meaning in items.items()]
    return [f".SH {title}", *entries]


def man_page() -> str:
    lines = [f'.TH GSED-PY 1 "" "gsed-py {__version__}" "User Commands"']
    lines += [".SH NAME", r"gsed-py \- GNU sed in Python", ".SH SYNOPSIS"]
    lines += [f".B gsed\\-py\n{_text(synopsis)}\n.br" for synopsis in SYNOPSES]
    lines += [".SH DESCRIPTION", _text(f"{SUMMARY} {_DESCRIPTION}")]
    for title, options in groups():
        lines += _section(title.upper(), {option.spellings: option.help for option in options})
    for title, items in _SECTIONS.items():
        lines += _section(title, items)
    lines += _section("EXAMPLES", {f"gsed-py {words}": purpose for purpose, words in EXAMPLES})
    lines += [".SH SEE ALSO", _text(_MANUAL)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(man_page(), end="")
