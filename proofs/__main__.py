"""``python -m proofs``: check the claims, and print one line for each."""

import argparse
import sys
import textwrap
from collections import Counter
from collections.abc import Sequence

from proofs.claims import Claim
from proofs.runner import Verdict, discover, run


def main(arguments: Sequence[str] | None = None, claims: Sequence[Claim] | None = None) -> int:
    """The exit status: 0, or 1 after a surprise. Bad arguments exit with 2."""
    parser = argparse.ArgumentParser("python -m proofs", description="Check the paper's claims.")
    parser.add_argument("names", nargs="*", help="only claims whose names hold one of these words")
    parser.add_argument("-v", "--verbose", action="store_true", help="print each statement too")
    parser.add_argument("--slow", action="store_true", help="add the sizes that take longer")
    options = parser.parse_args(arguments)
    known = discover() if claims is None else claims
    for word in options.names:
        if not any(word in each.name for each in known):
            parser.error(f"no claim has {word!r} in its name; docs/theory/proofs.md lists them")
    chosen = [each for each in known if any(word in each.name for word in options.names or [""])]
    chosen = [each.with_slow() if options.slow else each for each in chosen]
    width = max((len(each.name) for each in chosen), default=0)

    def line(name: str, section: str, verdict: str, method: str, seconds: str, sizes: str) -> None:
        print(f"{name:{width}}  {section:3}  {verdict:8}  {method:23} {seconds:>5}  {sizes}")
        sys.stdout.flush()

    line("claim", "§", "verdict", "method", "CPU s", "sizes")
    tally: Counter[Verdict] = Counter()
    for each in chosen:
        outcome = run(each)
        tally[outcome.verdict] += 1
        seconds = f"{outcome.seconds:.1f}"
        line(each.name, each.section, outcome.verdict, each.method, seconds, each.describe())
        for text in (each.statement if options.verbose else "", outcome.reason):
            if text:
                print(textwrap.indent(text, "    "))
    print(
        f"\nhold: {tally[Verdict.HOLDS]}, misprints (see docs/theory/errata.md): "
        f"{tally[Verdict.MISPRINT]}, surprises: {tally[Verdict.SURPRISE]}"
    )
    return int(tally[Verdict.SURPRISE] > 0)


if __name__ == "__main__":
    sys.exit(main())
