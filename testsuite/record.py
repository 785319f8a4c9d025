"""Store GNU sed 4.9's result for each case, or check the stored results against it."""

import argparse
import sys
import tempfile
from collections import Counter

from testsuite import needs, seds, store, tables
from testsuite.outcome import difference


def consult(topic, sed, counts):
    """GNU's transcripts by command. A case that cannot run here keeps its stored one."""
    transcripts = {}
    for case in tables.load(topic):
        if case.stated is not None:
            continue
        stored = transcripts[case.command] = store.expected(case)
        if reason := next(filter(None, map(needs.lack, case.needs)), None):
            counts["skipped"] += 1
            print(f"{case}: skipped: {reason}")
            continue
        fresh = transcripts[case.command] = case.transcript(sed)
        verdict = (
            "same" if fresh == stored else "new" if stored == store.NOT_RECORDED else "changed"
        )
        counts[verdict] += 1
        if verdict == "new":
            print(f"{case}: new: {case.command}\n{fresh}")
        elif verdict == "changed":
            print(f"{case}: changed: {case.command}\n{difference(stored, fresh)}")
    return transcripts


def main():
    parser = argparse.ArgumentParser(prog="python -m testsuite.record", description=__doc__)
    parser.add_argument("topics", nargs="*", metavar="TOPIC", help="default: all")
    parser.add_argument("--check", action="store_true", help="store nothing; fail on a change")
    options = parser.parse_args()
    gnu = seds.find_gnu() or sys.exit(seds.NO_GNU_SED)
    counts = Counter(same=0, new=0, changed=0, skipped=0)
    with tempfile.TemporaryDirectory() as folder:
        sed = seds.link_as_sed(gnu, folder)
        for topic in options.topics or tables.topics():
            transcripts = consult(topic, sed, counts)
            if not options.check:
                store.save(topic, transcripts)
    print(", ".join(f"{count} {verdict}" for verdict, count in counts.items()))
    return options.check and counts["new"] + counts["changed"] > 0


if __name__ == "__main__":
    sys.exit(main())
