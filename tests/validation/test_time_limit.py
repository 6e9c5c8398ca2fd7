from tests.validation.claims.exponential import judged
from validation.claims import verification


def test_a_claim_that_runs_out_of_time_is_undecided(monkeypatch):
    monkeypatch.setattr(verification, "_SECONDS_A_FILE", -1.0)
    finding = judged("mean", "(d + a)/(T + b)")
    assert (finding.verdict, "time allowed" in finding.reason) == ("undecided", True)
