"""Each layer of quoting is undone. In each row, ‸ stands before the place of the one finding."""

import pytest

SHELL = r"""
sed 's/‸\d//'
sed "s/‸\d//"
sed "s/\"\$‸\\d//"
sed s/a\ ‸\\d//
sed $'s/\t\x41‸\\d//'
sed -e s/$/x/ -e 's/é'"ü"'‸\d//'
sed -es/a/b/ --expression='s/‸\d//'
sed 2>/dev/null <f -e p >g -e 's/‸\d//' <(echo)
sed -e s/a\⏎b/c/ \⏎  -e "s/\⏎‸\d//"
sed "s/$(echo ")" | tr a b)${x:-"a b"}`id`$((1+2))/x/;s/‸\d//"
x=`echo | sed 's/‸\\d//'`
x="`sed \"s/‸\d//\"`"
x=`echo \`sed 's/‸\\\\d//'\``
echo `a` `sed 's/‸\d//'`
: ${x:-`sed 's/‸\d//'`}
f() { echo "$(sed 's/‸\d//')"; }
cat <<E⏎`sed 's/‸\d//'`⏎E
cat <<E⏎$(sed 's/‸\d//')⏎E
cat <<E | sed 's/‸\d//'⏎a⏎E
sudo bash <<'E'⏎sed 's/‸\d//'⏎E
sh <<E⏎sed 's/$x/y/;s/‸\\d//'⏎E
LC_ALL=C /usr/bin/sed 's/‸\d//'
"$bin"/gsed 's/‸\d//'
\sed 's/‸\d//'
sudo -Eu sed env -i A=1 nice -n 5 timeout -s 9 3 command sed 's/‸\d//'
xargs -0 -n 1 -P4 sed -i.bak 's/‸\d//'
xargs -I % sed '%d;s/‸\d//' f
find . -name sed -exec echo {} \; -execdir sed 's/‸\d//' {} +
$SUDO sed 's/‸\d//'
"$SUDO" xargs /bin/sed 's/‸\d//'
chroot "$root" timeout $t sed 's/‸\d//' f
cat <<E⏎a⏎  $(ls | sed 's/‸\d//')⏎E
sed -e p \⏎  $(a) -e 's/‸\d//' \⏎ $(b)
case $a in *l*) b=`c | sed 's/‸\d//'`⏎esac
busybox sed 's/‸\d//'
find . -exec sh -ec 'sed "s/‸\d//" "$1"' _ {} \;
bash -c "sed \"s/$x/y/;s/‸\\\\d//\""
bash -c -- "sed 's/‸\d//'"
su root -c "sed 's/‸\d//'"
eval sed "'s/‸\d//'"
trap "sed 's/‸\d//' f" EXIT
"""
MAKE = r"""
a:⏎→@-sed -e 's/$$/$(V)/' \⏎→  -e 's/$$‸\d//' $< >$@
a:⏎→$(Q)sed 's/‸\d//' f
a:⏎→$(AM_V_GEN) sed 's/‸\d//' f
a:⏎→x=$$(sed "s/$$y/$(subst a,b,$(c))/;s/‸\d//")
a:⏎→$(Q)for f in a; do sed 's/‸\d//' $$f; done
a:⏎→$(Q)$(SUDO) sed 's/$(SED)/b/;s/‸\d//' f
V := $(shell sed 's/^#define ‸\d//' f) # sed k
a: b ; sed 's/‸\d//' f
V := $(strip $(shell cat f | \⏎   sed 's/\#‸\d//')) # sed 's/\d//'
V != sed 's/‸\d//' f
EDIT = sed -e 's/‸\d//'
define run⏎sed 's/‸\d//' f⏎endef
.ONESHELL:⏎a:⏎→sed 'p⏎→s/‸\d//' f
.RECIPEPREFIX = >⏎a:⏎>sed 's/‸\d//' f
"""
DOCKER = r"""
run --mount=type=cache,target=/a true \⏎# sed 's/\d//'⏎⏎ && sed 's/a\  ⏎‸\d//' f
# a comment does not go on \⏎RUN sed 's/‸\d//' f
RUN ["sed", "-e", "s/\"\u0041\ud83d\ude00‸\\d//", "f"]
CMD ["sh", "-c", "sed 's/‸\\d//' f"]
RUN <<E⏎set -e⏎sed 's/‸\d//' f⏎E
RUN cat <<E | sed 's/‸\d//'⏎RUN sed k⏎E
COPY <<E /f⏎RUN sed k⏎E⏎ONBUILD RUN sed 's/‸\d//' f
# escape=`⏎RUN true `⏎ && sed 's/‸\d//' f
SHELL ["/bin/bash", "-o", "pipefail", "-c"]⏎RUN sed 's/‸\d//' f
"""
STEP = r"""
sed 's/é‸\d//' f # a comment
sed -e p⏎      -e 's/‸\d//' f
'sed ''s/‸\d//'' ''f'''
"sed \"s/\x41\t\⏎      ‸\\d//\"\n"
|  # a comment⏎      true⏎⏎      sed 's/${{ env.A }}/b/;s/‸\d//' f⏎
>-⏎      sed -e p⏎      -e 's/‸\d//'⏎⏎      true
&anchor !!str |2+⏎        sed 's/‸\d//'⏎⏎
"""


def rows(name, table, start=""):
    texts = [row.replace("⏎", "\n").replace("→", "\t") for row in table.strip().split("\n")]
    return [(name, f"{start}{text}\n") for text in texts]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        *rows("a.sh", SHELL),
        *rows("Makefile", MAKE),
        *rows("Dockerfile", DOCKER),
        *rows(".github/workflows/a.yml", STEP, "jobs:\n a:\n  steps:\n  - run: "),
        ("action.yml", "runs: {steps: [{shell: bash, run: sed 's/‸\\d//'}]}"),
        ("run", "#!/usr/bin/env -S bash -e\n# \udcff\nsed 's/‸\\d//'"),
        ("debian/rules", "#!/usr/bin/make -f\na:\n\tsed 's/$$‸\\d//'"),
        ("Makefile.in", "a:\n@X_TRUE@\tsed '@LINE@d;s/‸\\d//'"),
        ("a.sed.in", "@LINE@d\ns/‸\\d//\n"),
        ("Dockerfile_dev", "RUN sed 's/‸\\d//' f"),
        (".bash_profile", "sed 's/‸\\d//' f"),
        ("extended.sed", "s/(a)‸\\d/\\1/\n"),
        ("a.sed", "p\n  s/‸\\d//\n"),
        ("edit", "#!/bin/sed -nEf\ns/(a)+‸\\d/\\1/p\n"),
    ],
)
def test_a_finding_points_at_its_character(survey, name, text, ending):
    before = text[: text.index("‸")].split("\n")
    done = survey({name: text.replace("‸", "").replace("\n", ending)})
    found = [(each.file, each.line, each.column, each.name) for each in done.findings]
    assert found == [(name, len(before), len(before[-1]) + 1, "perl-escape")]
    assert done.unread == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16-le", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_the_place_is_the_same_however_the_file_was_saved(survey, encoding, ending):
    mark = "\ufeff" if "16" in encoding else ""
    data = f"{mark}#!/bin/sh{ending}\tsed 's/é\\d//'".encode(encoding)
    (found,) = survey({"run": data.decode("utf-8", "surrogateescape")}).findings
    assert (found.line, found.column) == (2, 10)


def test_a_missing_label_is_reported_at_its_jump(survey):
    (finding,) = survey({"a.sed": ":a\nba;b nowhere\n"}).findings
    assert (finding.line, finding.column, finding.name) == (2, 4, "syntax")
