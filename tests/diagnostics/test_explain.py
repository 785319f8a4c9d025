"""The words of --explain."""

import shlex

import pytest

import gsed_py
from gsed_py.arguments.options import GNU_OPTIONS, OWN_OPTIONS
from gsed_py.diagnostics import sentences
from gsed_py.diagnostics.explain import CLASSES, explanation
from gsed_py.pattern.syntax import tree
from gsed_py.script.commands import COMMANDS
from gsed_py.text.printable import width


@pytest.fixture
def explained(parse):
    """The explanation on one line, so that it does not matter where rows are broken."""

    def explain(*words):
        parsed = parse(*words)
        return " ".join(explanation(parsed.source, parsed.line).split())

    return explain


ADDRESSES = {
    "3": "On line 3,",
    "3!": "Except on line 3,",
    "$": "On the last line,",
    "$!": "On every line but the last,",
    "!": "On no line,",
    "0~12": "On every 12th line,",
    "2~3": "On line 2 and every 3rd line after it,",
    "/a.c/I": "On lines that match /a.c/ (in any case),",
    r"\,a\,b,!": 'On lines that do not contain "a,b",',
    "//": "On lines that match the pattern used last,",
    "2,$!": "Outside the range from line 2 to the last line,",
    "0,/^a/": "From the start to the first line that matches /^a/,",
    "/a/,/b/": 'From each line that contains "a" to the next line that contains "b",',
    "2,+1": "From line 2 to 1 line after it,",
    "2,~4": "From line 2 to the next line whose number is a multiple of 4,",
    "2,+0": "On line 2,",
    "5,3": "On line 5,",
    "/a/,3": 'contains "a" to line 3 (or just on that line, if it comes later),',
}
ARGUMENTS = {
    "s/a/b/": 'replace the first "a" with "b".',
    "s/a*//g": "delete every match of /a*/.",
    r"s/ /<&>/2": "replace the 2nd space with <&>.",
    r"s/^/\\/3gM": "3rd and every later match of /^/ (with ^ and $ at each newline) with a back",
    "s/a/b/pew f": "print the result, run it as a shell command and keep its output and write",
    "y/ab/cd/": 'each character of "ab" into the one at the same place in "cd"',
    "q5": "print the pattern space, then quit with status 5.",
    "l 9": "folded at column 9.",
    "1,2c x": 'print "x" if the range ends here',
    "1,2!c x": 'print "x", and start',
    "N": "or if there is none, end the cycle.",
    "T": "since a line was read or a t or T ran.",
    "0r f": 'first print the content of the file "f"',
    "e ls": 'run "ls" as a shell command',
    "e": "run the pattern space as a shell command",
    "b": "jump to the end of the script.",
    "v": "Do nothing",
    "# why\np # how": "# why p On every line, print the pattern space. # how",
    ":a;N;$!ba": "Together, these 3 gather all the remaining lines",
    "H;1h;$!d;x": "Together, these 4 gather all the lines in the hold space",
    ":x;s/a;//;tx": "Together, these 3 repeat",
}
PATTERNS = {
    r"-P '\d+?(?<!a)'": r"\d+? a digit, once or more, as few as possible (?<! start of what must",
    r"-P '(?:ab)[^\s,]'": r'(?: start of a part ab the text "ab" ) end of a part '
    r"[^\s,] any character but white space or one of [,]",
    r"-P '\p{L}\P{^Lu}[\PN_]'": r"\p{L} a character with the property L \P{^Lu} a character with "
    r"the property Lu [\PN_] one of [_] or any character but a character with the property N",
    r"-P '[\Q[:x:]\E]'": ':", "[", "]" or "x"',
    r"-P '(?x) a b $'": '/ ab the text "ab" $ at the end, or before a newline at the end How',
    r"-E 'ab+|(c)\1{2,}'": r'a the text "a" b+ the text "b", once or more | or else ( start of '
    r'group 1 c the text "c" ) end of group 1 \1{2,} what group 1 matched, again, 2 times or more',
    r"'^\(\)\?[^a-c_[:digit:]]$'": r"^ at the start \( start of group 1 nothing \)\? end of "
    r'group 1, optional [^a-c_[:digit:]] any character but a digit, a to c or "_" $ at the end',
    r"'.\W'": r". any character \W any character but a letter, digit or _",
}


@pytest.mark.parametrize("address", ADDRESSES)
def test_an_address_says_which_lines(explained, address):
    assert f"{ADDRESSES[address]} print the pattern space." in explained(f"{address}p")


@pytest.mark.parametrize("script", ARGUMENTS)
def test_a_command_says_what_it_does(explained, script):
    assert ARGUMENTS[script] in explained(script)


def with_pattern(line):
    *options, pattern = shlex.split(line)
    return *options, f"/{pattern}/p"


@pytest.mark.parametrize("line", PATTERNS)
def test_a_pattern_is_taken_apart(explained, line):
    assert PATTERNS[line] in explained(*with_pattern(line))


def test_a_replacement_is_taken_apart(explained):
    assert (
        r'\u the next character in upper case \1 what group 1 matched \/\&\t the text "/&\t" '
        "& the whole match"
    ) in explained(r"s/\(a\)/\u\1\/\&\t&/")


def test_a_text_may_run_on_into_the_next_piece(explained):
    assert r'a\ On every line, queue "v #x", to be printed at the end of the cycle. v #x How' in (
        explained("-e", "a\\", "-e", "v #x")
    )


def test_the_options_change_the_words(explained):
    text = explained("-nzi.bak", "--replace", "a", "b", "-e", "N;q")
    assert 'replace every "a" with "b"' in text
    assert "q Quit." in text
    assert "without its NUL" in text
    assert "-i.bak Replace each file with its result, and keep the old one as FILE.bak." in text


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("-z G", "append a NUL and the hold space"),
        ("-e P -z", "up to its first NUL"),
        ("-z ':a;N;$!ba'", "joined by NULs"),
        ("-z /./Mp", "(with ^ and $ at each NUL)"),
        ("-z /./Mp", "any character but a newline or a NUL"),
        ("-P /a$/Mp", "$ at the end of any line"),
        ("--posix N", "end the cycle without printing."),
        ("-s x", "The hold space starts each file empty"),
        ("-e /a+/p -E -e /a+/p", '/a+/ the text "a+" pattern /a+/ the text "a", once or more'),
        ("-e p -E", "It applies only to the script after it."),
    ],
)
def test_a_sentence_is_true_under_an_option(explained, line, words):
    assert words in explained(*shlex.split(line))


def test_every_flag_is_explained(explained):
    shown = [o for o in GNU_OPTIONS + OWN_OPTIONS if o.key in ("separate", "posix", "crlf")]
    text = explained(*[option.long_flag for option in shown], "p")
    assert [option.help in text for option in shown] == [True] * 3


def test_every_command_has_words():
    assert {*sentences.ACTIONS, "#", "v"} == set(COMMANDS)


def test_every_class_has_words():
    assert set(tree.ASCII_CLASSES) <= set(CLASSES)


@pytest.mark.parametrize("options", [[], ["-z"]])
@pytest.mark.parametrize(
    "command", [r"/\`b/Ms/b/X/", r"s/\`b/X/M", r"/a\'/Ms/b/X/", r"/\`\<b/Ms/b/X/", r"/\`b/s/b/X/"]
)
def test_a_buffer_anchor_is_said_to_match_at_any_line_where_it_does(explained, options, command):
    text = "a\0b" if options else "a\nb"
    matches = "X" in gsed_py.apply(f"N;{command}", text, null_data=bool(options))
    assert ("of any line" in explained(*options, command)) == matches


def test_a_long_script_has_line_numbers_and_each_pattern_below_its_command(explained):
    text = explained("-e", "# one\n\n/^a/d\n", "-e", "h;" * 6 + "\ns/^a/&/")
    assert "Patterns and replacements" not in text
    assert text.startswith("Script 1 # one 3 /^a/d On lines that match /^a/, delete")
    assert 'cycle. pattern /^a/ ^ at the start a the text "a" 4 h Copy' in text
    assert "5 s/^a/&/ Replace the first match of /^a/ with &. pattern /^a/ ^ at the start" in text


def test_a_backslash_and_a_newline_is_not_a_backslash_and_an_n(explained):
    assert r"replacement /a\<newline>b/" in explained("s/x/a\\\nb/")


def test_any_script_fits_80_columns_and_is_safe_to_show(parse, random_scripts):
    hard = [
        "s/" + "日\x1b" * 99 + "/\x9b/",
        "{" * 60 + "a " + "x" * 200 + "\n" + "}" * 60,
        "#\x1b" * 99,
    ]
    for script in [*random_scripts, *map(parse, hard)]:
        rows = explanation(script.source, script.line).split("\n")
        assert [row for row in rows if width(row) > 80 or not row.isprintable()] == []
