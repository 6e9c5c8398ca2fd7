"""A closed form together with its conditions, which carry over to whatever is built from it."""

from dataclasses import dataclass

from .trees import fill


class NoClosedForm(Exception):
    """No formula is on record for this combination, so the generator draws another."""


@dataclass(frozen=True)
class Closed:
    """Each condition is an expression that must be positive.

    Where `exists_if` is met the quantity surely exists, so only there can an edit be shown wrong. `usable_if` is in the
    constants alone. Unless it is met, the quantity may exist at data where the text fails, and no claim is made.
    """

    text: str
    exists_if: tuple[str, ...] = ()
    usable_if: tuple[str, ...] = ()

    def given(self, *others: "Closed") -> "Closed":
        """The same text, under the others' conditions too."""
        everything = (self, *others)
        return Closed(
            self.text,
            tuple(dict.fromkeys(condition for one in everything for condition in one.exists_if)),
            tuple(dict.fromkeys(condition for one in everything for condition in one.usable_if)),
        )


def build(
    template: str, /, *, exists_if: tuple[str, ...] = (), usable_if: tuple[str, ...] = (), **parts: "str | Closed"
) -> Closed:
    """Fills the parts into the template and into the conditions."""
    texts = {name: part.text if isinstance(part, Closed) else part for name, part in parts.items()}
    filled = Closed(
        fill(template, **texts),
        tuple(fill(condition, **texts) for condition in exists_if),
        tuple(fill(condition, **texts) for condition in usable_if),
    )
    return filled.given(*(part for part in parts.values() if isinstance(part, Closed)))
