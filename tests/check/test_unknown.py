"""What cannot be known causes no finding, and what was not checked is counted."""

import pytest


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ('sed "s/$a/$b/;${n}d;$range p;$a,${b}{$c}" $flags f', ""),
        ('sed "s/$group/\\1/"', ""),
        ('sed -E "s/$group/\\1/"', ""),
        ('sed -n -i.bak "s/a/b/$flags" f', ""),
        ('sed "1i$newline$text" f', ""),
        ('sed -n -l "$width" l f', ""),
        ("LC_ALL=C sed 's/[^\\x00-\\x7F]//g' f # gsed-py: ignore=macos", ""),
        ("sed $flags 's/(a)+/\\1/' f", ""),
        ("sed 's/[0-9]+/b/' $flags f", ""),
        ("sed -$letters 's/[0-9]+/b/' f", ""),
        ("sed \"${options[@]}\" -e 's/[0-9]+/b/' f", ""),
        ("sed -i $suffix 's/a/b/' f", ""),
        ("sed -i \"$suffix\" -e 's/a/b/' f", ""),
        ("sed -i\"$suffix\" 's/a/b/' f", ""),
        ('sed -e :a -e "s/a/b/;$loop" f', ""),
        ('sed "/a/{p$end}" f', ""),
        ("sed -e{1d,2d} f", ""),
        ('sed "s|^u=.*|u=http://h/?a=$a&b=$b|"', "bare-ampersand"),
        ("sed" + ' -e "s/a/$a/"' * 40 + " -e 's/\\d//' f", "perl-escape"),
        ("sed 's/[0-9]+/b/' \"$f\" $g", "bare-operator"),
        ("sed $flags 's/\\d/b/' f", "perl-escape"),
        ('sed "${n}s/\\d/$b/"', "perl-escape"),
        ('sed -i "s/$a/$b/" "$f"', "macos"),
        ("sed -e \"s/$a/b/\" -e 's/a/b' f", "syntax"),
        ('sed "k;s/$a/b/" f', "syntax"),
        ("sed 's/a/b' \"$f\"", "syntax"),
    ],
)
def test_a_finding_stands_unless_a_value_cures_it(survey, code, names):
    done = survey({"a.sh": code}, "gnu macos")
    assert ([finding.name for finding in done.findings], done.unread) == (names.split(), [])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.sh", 'sed -e "$script" f'),
        ("a.sh", 'sed -i "$@"'),
        ("a.sh", 'sed "y/$a/abcdefg/"'),
        ("a.sh", 'sed "s/a/b$rest"'),
        ("a.sh", "edit='sed -e k'"),
        ("a.sh", "cat >f <<'E'\nx=`sed -e k`\nE\n"),
        ("a.sh", 'sed -i "$a" "$b" f'),
        ("a.sh", "env -S 'sed -e k'"),
        ("a.sh", "sed -f missing.sed"),
        ("a.sh", "$SED 's/\\d//'"),
        ("a.sh", "\"${EDITOR:-sed}\" 's/\\d//'"),
        ("a.sh", "ssh host \"sed 's/\\d//' f\""),
        ("a.sh", "ssh blog sed 1d f"),
        ("a.sh", "log_run sed /a/d f"),
        ("a.sh", "$sed p"),
        ("a.sh", '"${SED_INPLACE[@]}" p f'),
        ("a.sh", "$(command -v gsed || command -v sed) p f"),
        ("a.sh", "echo 'sed -i p f' | sudo sh"),
        ("Dockerfile", "RUN printf 'set -e\\n\\\nsed -i p f' >/start"),
        ("Dockerfile", "COPY <<E /start\nsed -i p f\nE"),
        ("Makefile", "a:\n\t$(Q)$(SED_INPLACE) p f"),
        ("action.yml", "jobs: {a: {steps: [run: {command: sed -i p f}]}}"),
        ("Makefile.in", "a:\n\t@SED@ p f"),
        ("action.yml", "runs: {steps: [{uses: retry, with: {command: sed -i p f}}]}"),
        ("a.sh", "retry 3 sed 's/\\d//' f"),
        ("a.sh", "sed 's/\\d//"),
        ("a.sh", "(" * 3000 + "sed -e 'p"),
        ("action.yml", "a: " + "[" * 3000 + "sed -e p"),
        ("action.yml", 'a: "\\U99999999 sed -e p"'),
        ("Makefile", "a:\n\t$(call quietly,sed 's/\\d//' f)"),
        ("Makefile", "a:\n\t$(SED) 's/\\d//' f"),
        ("Dockerfile", 'SHELL ["pwsh", "-c"]\nRUN sed \'s/\\d//\' f'),
        ("action.yml", "runs: {steps: [{shell: pwsh, run: sed 's/\\d//' f}]}"),
        ("action.yml", "jobs: {a: {runs-on: windows-2025, steps: [run: sed 's/\\d//' f]}}"),
        ("action.yml", "runs: {steps: [{run: sed 's/\\d//' f"),
    ],
    ids=lambda text: text[:40],
)
def test_a_call_that_cannot_be_read_is_counted(survey, name, text):
    done = survey({name: text}, "gnu macos")
    assert (done.findings, done.calls, len(done.unread)) == ([], 1, 1)


@pytest.mark.parametrize("code", ["sed -I '' k f", "sed -a k f", "sed -l k f"])
def test_a_script_behind_an_option_of_macos_is_counted(survey, code):
    done = survey({"a.sh": code}, "macos")
    assert (done.findings, len(done.unread)) == ([], 1)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.sh", "# sed 's/\\d//'\necho \"sed 's/\\d//'\" sed -i\ncommand -v sed\nwhich sed"),
        ("a.sh", "apt-get install sed -y; dnf -y install sed $more"),
        ("a.sh", "echo 'try sed -i' >&2; $passed -a; echo $SED"),
        ("a.sh", "xargs grep sed -l; used -i; x='`sed k`'"),
        ("a.py", "sed 's/\\d//'"),
        ("Makefile", "SED = sed\nTOOLS = sed grep\ndefine HELP\nsed knows\nendef\n"),
        (
            "Makefile",
            "# sed k\nsed: sed.o\n\t# sed k\n",
        ),
        ("Dockerfile.md", "RUN sed k"),
    ],
)
def test_a_mention_is_no_call(survey, name, text):
    assert survey({name: text}).calls == 0


def test_a_sed_file_has_the_options_of_the_call_that_names_it(survey):
    script = "s/[0-9]+/N/\n"
    done = survey({"a.sed": script, "b.sed": script, "z.sh": 'sed -E -f "$here/a.sed"'})
    assert ([finding.file for finding in done.findings], done.unread) == (["b.sed"], [])


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("BAD # gsed-py: ignore=perl-escape", []),
        ("# gsed-py: ignore=macos, perl-escape\nBAD\nBAD", [3]),
        ("# gsed-py: ignore=macos\nBAD", [2]),
        ("# gsed-py: ignore=perl-escape\ntrue && \\\n  true && \\\n  BAD", []),
        ("BAD \\\n  f # gsed-py: ignore=perl-escape", []),
    ],
)
def test_a_comment_silences_one_name_on_one_command(survey, text, lines):
    done = survey({"a.sh": text.replace("BAD", "sed 's/\\d//'")})
    assert [finding.line for finding in done.findings] == lines
