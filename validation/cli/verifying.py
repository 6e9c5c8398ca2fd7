"""The work of `verify`, which under `--watch` is done again at each save."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from pathlib import Path

from analytic import BayescheckError, LifeData
from validation.claims import kept
from validation.claims.claim_file import read_claims
from validation.claims.kept import Kept
from validation.claims.refusals import Refusals
from validation.claims.verification import Verifier
from validation.claims.withholding import withheld
from validation.cli.file_options import Stated
from validation.cli.output import Output, complain, messages_of, progress, reporting_errors
from validation.cli.process import if_alive
from validation.inert import one_line
from validation.reading.life_data import read_file
from validation.reading.options import ReadOptions
from validation.reports import terminal, wording


@dataclass
class Verifying:
    paths: Sequence[Path]
    data: str | None
    reading: Mapping[str, Stated]
    output: Output
    mcmc: bool
    sampler: str
    repairs: bool
    nuts_worker: Executor | None
    _kept: dict[tuple[Path, bytes | None], Kept] = field(default_factory=lambda: defaultdict(Kept))

    def run(self, on_file: Callable[[Path], None] = lambda _: None) -> None:
        """`on_file` is told of each file that a claim file names."""
        with reporting_errors():
            options = ReadOptions.from_keywords(self.reading)
            version = None if self.data is None else kept.digest(Path(self.data))
            own = None if self.data is None else read_file(self.data, options)
            about_data = (*own.notes, *(f"Warning: {one}" for one in own.warnings)) if own else ()
            ready, files = self._read(own.data if own else None, version, on_file), []
            with progress("Judging", sum(verifier.steps for _, verifier, _ in ready)) as advance:
                for path, verifier, notes in ready:
                    result = verifier.verification(advance)
                    files.append((str(path), replace(result, reading=notes + result.reading + about_data)))
            refusals = [self._naming(Path(name), one) for name, result in files for one in result.refusals]
            complain(refusals)
            verdict = "unreadable" if refusals else wording.overall(files)
            passed_on = [(name, withheld(result)) for name, result in files]
            if len(files) > 1:
                self.output.finish(files, verdict, terminal.verify_several, passed_on)
            else:
                self.output.finish(files[0][1], verdict, terminal.verify, passed_on[0][1])

    def _read(
        self, own: LifeData | None, version: bytes | None, on_file: Callable[[Path], None]
    ) -> list[tuple[Path, Verifier, tuple[str, ...]]]:
        """Read every claim file before any is judged, so that one which is refused does not wait for the others."""
        ready, refusals = [], []
        self.nuts_worker = if_alive(self.nuts_worker)
        with progress("Checking the model"):
            for path in self.paths:
                try:
                    stated, notes = read_claims(path, keep_going=True)
                    for file in kept.files_of(stated):
                        on_file(file)
                    verifier = Verifier(
                        stated,
                        self.output.seed,
                        self.mcmc,
                        own,
                        self.sampler,
                        repairs=self.repairs,
                        kept=self._kept[path, version],
                        nuts_worker=self.nuts_worker,
                        keep_going=True,
                    )
                    verifier.require_sound()
                    ready.append((path, verifier, notes))
                except BayescheckError as error:
                    refusals += [self._naming(path, one) for one in messages_of(error)]
        if refusals:
            raise Refusals(refusals)
        return ready

    def _naming(self, path: Path, refusal: str) -> str:
        """Say which of several files a refusal is about, unless it does so itself."""
        is_plain = len(self.paths) == 1 or refusal.startswith((f"Cannot read {path}:", f"{path} is "))
        return refusal if is_plain else f"{one_line(path)}: {refusal}"
