"""--lint and --explain: say what the script would do, and run nothing."""

import os
from collections.abc import Iterator

from gsed_py.arguments.options import TARGETS
from gsed_py.arguments.scanner import CommandLine
from gsed_py.arguments.scripts import ScriptReader
from gsed_py.diagnostics.lint import Call, Finding, Report, calls, commands
from gsed_py.diagnostics.source import Source
from gsed_py.errors import CHECK_FAILED, ScriptError
from gsed_py.invocation.console import Console
from gsed_py.system.terminal import columns
from gsed_py.text import encode_name
from gsed_py.text.printable import escaped


def lint(line: CommandLine, reader: ScriptReader, console: Console) -> int:
    """The line is as it was typed: `-i .bak` has not been joined."""
    call = calls.without_script(line, reader.locale)
    lists = [given.values[0] for given in line.given if given.option.key == "lint"]
    if targets := frozenset(",".join(lists).split(",")) - {""}:
        call = call.but(targets=targets, is_ours=False)
    misplaced = Report(call.source, tuple(_misplaced_files(call, "--lint")))
    _print_findings(misplaced, console)
    try:
        reader.read_options()
        program, _ = reader.finish()
    except ScriptError as error:
        _print_findings(calls.lint(call), console)
        if braces := commands.swallowed_braces(error, reader.pieces, reader.locale):
            _print_findings(braces, console)
        raise
    report = calls.lint(call.but(source=Source(program, reader.locale), is_whole=True))
    _print_findings(report, console)
    return CHECK_FAILED if report.findings or misplaced.findings else 0


def _print_findings(report: Report, console: Console) -> None:
    """Here a finding for the target posix is called `extension`."""
    findings = [f.but(name="extension") if f.name == "posix" else f for f in report.findings]
    width = columns(1) if console.prints_to_terminal else None
    listing = report.but(findings=tuple(findings)).listing(width)
    console.streams.stdout.write(encode_name(listing))


def explain(line: CommandLine, reader: ScriptReader, console: Console) -> int:
    from gsed_py.diagnostics.explain import explanation

    for finding in _misplaced_files(calls.without_script(line, reader.locale), "--explain"):
        console.warn(finding.message)
    program, _ = reader.finish()
    console.streams.stdout.write(encode_name(explanation(Source(program, reader.locale), line)))
    return 0


def _misplaced_files(call: Call, option: str) -> Iterator[Finding]:
    """`--lint install.sh` would pass in silence, since that is the command `i nstall.sh`."""
    for index in call.operand_words:
        word = call.line.words[index]
        name, path = escaped(word), encode_name(word)
        remedy = f"write {option} -f {name}"
        if index != call.script_word:
            if word.endswith(".sed"):
                message = f"{name} is input here, so it is not looked at; for a script, {remedy}"
                yield Finding("script-as-input", message)
        elif option == "--lint" and set(word.split(",")) <= set(TARGETS):  # `a lpine`
            yield Finding("file-as-script", f"{name} is read as the script; write --lint={name}")
        elif os.path.isfile(path) or (len(word) > 1 and os.path.isdir(path)):
            if not word.endswith(".sed"):
                remedy = f"for the sed calls in it, run gsed-py-check {name}"
            yield Finding("file-as-script", f"the name {name} is read as the script; {remedy}")
