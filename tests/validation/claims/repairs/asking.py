"""The repair of one claim."""

from dataclasses import replace

from validation import Claim, verify


def repair_in(given, **fields):
    (finding,) = verify(replace(given, claims=[Claim(label="it", **fields)]), mcmc=False).claims
    assert finding.verdict == "refuted"
    return finding.repair
