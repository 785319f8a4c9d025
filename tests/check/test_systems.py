"""A call is held to the targets that can reach it."""

import pytest

ALL = "alpine macos posix"
CALL = "sed -z p f"  # Only GNU sed has -z.


def held_to(survey, name, text, targets=ALL):
    done = survey({name: text.replace("CALL", CALL) + "\n"}, targets)
    assert done.calls and not done.unread
    return " ".join(sorted({finding.name for finding in done.findings}))


@pytest.mark.parametrize(
    ("code", "systems"),
    [
        ("if [ -f x ]; then CALL; fi", ALL),
        ('if [ "$(uname)" = Darwin ]; then CALL; fi', "macos"),
        ('if [ "$(uname)" = Darwin ]; then :; else CALL; fi', "alpine posix"),
        ('if test "x$os" != xyz -a "$os" != Darwin; then CALL; fi', "alpine posix"),
        (
            "if [[ $OSTYPE == darwin* ]]; then :; elif [[ $OSTYPE =~ ^linux ]]; then CALL; fi",
            "alpine",
        ),
        ("if [[ $OSTYPE == darwin* ]]; then :; elif a; then :; else CALL; fi", "alpine posix"),
        ("if [[ $OSTYPE == linux-gnu* ]]; then CALL; fi", ""),
        ("if [[ $OSTYPE == darwin* || -f x ]]; then CALL; fi", ALL),
        ("if [[ $OSTYPE == darwin* && -f x ]]; then :; else CALL; fi", ALL),
        ("if [[ ! $OSTYPE == darwin* ]]; then CALL; fi", "alpine posix"),
        ("if [ ! -f /etc/alpine-release ]; then CALL; fi", "macos posix"),
        ("if ! uname | grep -q Darwin; then x=`CALL`; fi", "alpine posix"),
        ("if [ $is_mac = false ]; then CALL; fi", "alpine posix"),
        ("if [ $is_mac != false ]; then CALL; fi", "macos"),
        ("if [ $is_mac -eq 0 ]; then CALL; fi", "alpine posix"),
        ("if [ $(uname | grep -c Darwin) -ne 0 ]; then CALL; fi", "macos"),
        ('if [ "$(uname | grep Darwin)" != "" ]; then CALL; fi', "macos"),
        ('if [ "" = "$(uname | grep Darwin)" ]; then CALL; fi', "alpine posix"),
        ('if [ "${OSTYPE#darwin}" != "$OSTYPE" ]; then CALL; fi', "macos"),
        ('if [ "${OSTYPE%%[0-9]*}" = darwin ]; then CALL; fi', "macos"),
        ('if [ -z "$(uname | grep Darwin)" ]; then CALL; fi', "alpine posix"),
        ('if [ -z "${OSTYPE##darwin*}" ]; then CALL; fi', "macos"),
        ("if [[ ${OSTYPE/darwin*/darwin} == darwin ]]; then CALL; fi", "macos"),
        ('if echo "$os" | grep -e darwin; then CALL; fi', "macos"),
        ('if LC_ALL="" uname | grep -q Darwin; then CALL; fi', "macos"),
        ("[ $# -gt 0 ] && sed() { edit; }; CALL", ""),
        ("if [[ ${OSTYPE:-linux} = darwin* ]]; then CALL; fi", "macos"),
        ('if [ "$(uname)" = "$wanted" ]; then CALL; else CALL; fi', ""),
        ('if [ "$(uname -m)" = arm64 ]; then CALL; fi', ALL),
        ("if [ -d build/linux ]; then CALL; fi", ALL),
        ("case $(uname) in Dar*) CALL;; *) CALL;; esac", ""),
        ("case $1 in linux) ;; clean) CALL;; esac", "macos posix"),
        ("for f in *; do if [ `uname` = Darwin ]; then continue; fi; CALL; done", "alpine posix"),
        ("for f in *; do [ `uname` = Darwin ] && break; done; CALL", ALL),
        ("# We call sed() here.\nCALL", ALL),
        ("if sed --version >/dev/null 2>&1; then CALL; fi", "alpine"),
        ("case $(uname -s) in [Dd]arwin|*BSD) CALL;; esac", "macos"),
        ("case $(uname -s) in Darwin) ;; *) CALL;; esac", "alpine posix"),
        ("case $(uname -s) in Darwin) ;; Haiku) CALL;; esac", ""),
        ("case $1 in a) ;; b) CALL;; esac", ALL),
        ("[ `uname` = Linux ] && CALL", "alpine"),
        ("[ `uname` = Linux ] && [ -f a ] || CALL", ALL),
        ("[ `uname` = Darwin ] && sed -i '' p f || CALL", "alpine posix"),
        ("[ `uname` = Linux ] || CALL >g", "macos posix"),
        ("[ `uname` = Linux ] || { echo no; exit 1; }\nCALL", "alpine"),
        ("[ `uname` = Linux ] || die no\nCALL", "alpine"),
        ("[ `uname` = Darwin ] && sed -i '' p f && exit\nCALL", "alpine posix"),
        ("if command -v apt-get; then CALL; fi", ""),
        ("if command -v brew; then CALL; fi", "macos"),
        ("cd linux || exit\nCALL", ALL),
        ("chroot /mnt CALL", "alpine"),
        ("f() { if [ `uname` = Darwin ]; then a; return; fi; CALL; }", "alpine posix"),
        ("f() { [ `uname` = Darwin ] && return; }; CALL", ALL),
        ("if [ `uname` = Darwin ]; then a || exit; fi; CALL", ALL),
        ("sed -i p f 2>/dev/null || sed -i '' p f", ""),
        ("alias sed=gsed; CALL", ""),
        ("on_macos() { CALL; }", "macos"),
        ("if [ x$os != xDarwin ]; then CALL; fi", "alpine posix"),
        ("gCALL", ""),
        ("busybox CALL", "alpine"),
    ],
)
def test_in_a_shell_script(survey, code, systems):
    assert held_to(survey, "a.sh", code) == systems


def test_with_no_target_a_branch_is_held_to_none(survey):
    code = "if [ `uname` = Darwin ]; then CALL; sed -i '' 's/[[:<:]]a//' f; fi"
    assert held_to(survey, "a.sh", code, "") == ""


@pytest.mark.parametrize(
    ("text", "systems"),
    [
        ("ifeq ($(shell uname),Darwin)\n\tCALL\nendif", "macos"),
        ("ifeq ($(OS),Darwin)\nelse ifdef X\n\tCALL\nendif", "alpine posix"),
        ("ifneq ($(OS),Linux)\nifdef X\nendif\nelse\n\tCALL\nendif", "alpine"),
        ("ifneq (,$(findstring Darwin,$(OS)))\n\tCALL\nendif", "macos"),
        ("ifneq ($(OS),Linux)\n$(error no)\nendif\n\tCALL", "alpine"),
        ("ifndef X\n$(error no)\nendif\n\tCALL", ALL),
        ("\tif [ $(IS_MAC) = 1 ]; then :; else CALL; fi", ""),
        ("ifeq ($(OS),Darwin)\nendif\n\tCALL", ALL),
    ],
)
def test_in_a_makefile(survey, text, systems):
    assert held_to(survey, "Makefile", f"a:\n{text}") == systems


@pytest.mark.parametrize(
    ("start", "systems"),
    [
        ("FROM debian", ""),
        ("FROM --platform=$P python:3-alpine", "alpine"),
        ("FROM alpine AS Base\nFROM debian\nFROM base", "alpine"),
        ("FROM debian AS alpine-like\nFROM alpine-like", ""),
        ("ARG BASE=alpine:3\nFROM ${BASE}", "alpine"),
        ("ARG BASE\nFROM $BASE", "alpine"),
        ("ARG TAG\nFROM debian:$TAG", ""),
        ("FROM alpine\nRUN <<E\napk add sed\nE", ""),
        ("FROM alpine\nRUN <<E\napk add curl\nCALL\nE", "alpine"),
        ("FROM alpine\nRUN apk add --no-cache sed", ""),
    ],
)
def test_in_a_dockerfile(survey, start, systems):
    assert held_to(survey, "Dockerfile", f"{start}\nRUN CALL") == systems


MATRIX = "runs-on: '${{ matrix.os }}', strategy: {matrix: {os: [ubuntu-24.04, windows-2025], "
MATRIX += "include: [{os: macos-15}, {os: ubuntu-22.04, cross: true}]}}"
EXCLUDING = "runs-on: '${{ matrix.os }}', strategy: {matrix: {os: [ubuntu-24.04, macos-15], "
EXCLUDING += "exclude: [{%s}]}}"


@pytest.mark.parametrize(
    ("job", "step", "systems"),
    [
        ("runs-on: ubuntu-latest", "", ""),
        ("runs-on: [self-hosted, macOS]", "", "macos"),
        ("runs-on: self-hosted", "", ALL),
        ("runs-on: '${{ inputs.os }}'", "", ALL),
        ("runs-on: ubuntu-latest, container: alpine", "", "alpine"),
        ("runs-on: ubuntu-latest, container: {image: 'node:22-alpine'}", "", "alpine"),
        ("runs-on: windows-latest", "shell: bash", ""),
        ("runs-on: \"${{ inputs.big && 'macos-15-large' || 'macos-15' }}\"", "", "macos"),
        (MATRIX, "", "macos"),
        (EXCLUDING % "os: macos-15", "", ""),
        (EXCLUDING % "os: macos-15, node: 20", "", "macos"),
        (MATRIX, "if: matrix.cross", ""),
        (MATRIX, "if: runner.os == 'Linux'", ""),
        (MATRIX, "if: runner.os != 'Windows' && success()", "macos"),
        (MATRIX, "if: \"${{ !startsWith(matrix.os, 'macos') }}\"", ""),
        (MATRIX, "if: runner.os == 'Linux' || inputs.all", "macos"),
    ],
)
def test_in_a_workflow(survey, job, step, systems):
    text = f"jobs: {{a: {{{job}, steps: [{{run: CALL, {step}}}]}}}}"
    assert held_to(survey, ".github/workflows/a.yaml", text) == systems


@pytest.mark.parametrize(("package", "systems"), [("sed", ""), ("curl", "alpine")])
def test_a_step_may_install_gnu_sed_for_later_ones(survey, package, systems):
    text = f"jobs: {{a: {{container: alpine, steps: [run: apk add {package}, run: CALL]}}}}"
    assert held_to(survey, ".github/workflows/a.yaml", text) == systems
