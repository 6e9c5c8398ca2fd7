"""A place in a list of pieces, and what all the lists of one reading share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from validation import time_limit
from validation.expressions.calls import DEEPEST_NESTING, TOO_DEEP
from validation.expressions.latex.pieces import Piece, Pieces, braces
from validation.expressions.tokens import ExpressionError
from validation.expressions.vocabulary import Vocabulary


@dataclass(frozen=True)
class Fork:
    """A place where print can be read in several ways."""

    position: int
    ways: int
    remedy: str


@dataclass
class Context:
    vocabulary: Vocabulary
    answers: Mapping[int, int] = field(default_factory=dict)
    """By the number of the fork. Any other is read in its first way."""
    forks: list[Fork] = field(default_factory=list)
    bound: tuple[str, ...] = ()
    """The names that the sums and integrals around this place run over."""
    nesting: int = 0
    estimated: str = ""
    """In a loss, the symbol whose hat was read as the estimate."""

    def choose(self, position: int, remedy: str, ways: int = 2) -> int:
        self.forks.append(Fork(position, ways, remedy))
        return self.answers.get(len(self.forks) - 1, 0)

    def knows(self, name: str) -> bool:
        return name in self.vocabulary.names or name in self.bound

    def is_vector(self, name: str) -> bool:
        return name in self.vocabulary.vectors and name not in self.bound

    @contextmanager
    def binding(self, *names: str) -> Iterator[None]:
        outer, self.bound = self.bound, (*self.bound, *names)
        try:
            yield
        finally:
            self.bound = outer

    @contextmanager
    def deeper(self, position: int) -> Iterator[None]:
        time_limit.check()
        if self.nesting > DEEPEST_NESTING:  # the whole expression is the first level
            raise ExpressionError(TOO_DEEP, position)
        self.nesting += 1
        try:
            yield
        finally:
            self.nesting -= 1


class Cursor:
    def __init__(self, pieces: Pieces, context: Context, position: int) -> None:
        """`position` is pointed at if there are no pieces."""
        self.context = context
        self._ahead = list(reversed(pieces))
        self.taken = Piece("end", "", position)
        """The last piece that was taken."""
        self._end = Piece("end", "the end", pieces[-1].position if pieces else position)

    def peek(self, skip: int = 0) -> Piece:
        return self._ahead[-1 - skip] if skip < len(self._ahead) else self._end

    def take(self) -> Piece:
        self.taken = self._ahead.pop() if self._ahead else self._end
        return self.taken

    def take_many(self, count: int) -> list[Piece]:
        return [self.take() for _ in range(count)]

    def put_back(self, pieces: Pieces) -> None:
        self._ahead += reversed(pieces)

    @property
    def rest(self) -> list[Piece]:
        return self._ahead[::-1]

    def argument(self) -> Piece:
        r"""What TeX takes after `\frac` or `^`: one group, or one character."""
        piece = self.take()
        if piece.kind == "number" and len(piece.text) > 1 and piece.text[1] != "." != piece.text[0]:
            self.put_back([replace(piece, text=piece.text[1:], position=piece.position + 1, gap=0)])
            return replace(piece, text=piece.text[0])
        if piece.kind == "end":
            raise ExpressionError("the formula ends where an argument in braces should follow.", piece.position)
        return piece

    def script(self, sign: str) -> Piece | None:
        """What follows a `^` or a `_`, if that comes next."""
        if not self.peek().is_sign(sign):
            return None
        self.take()
        piece, remedy = self.peek(), "Put the whole script in braces."
        if piece.kind == "number" and len(piece.text) > 1 and not self.context.choose(piece.position, remedy):
            return self.take()
        if piece.is_sign("-", "+") or (piece.text == "0" and self.peek(1).style == "dot"):
            raise ExpressionError(f"TeX takes only the {piece.text} as the script. {remedy}", piece.position)
        if piece.is_command("frac", "sqrt", "hat", "bar", "tilde"):
            self.take()
            arguments = [self.argument() for _ in range(1 + (piece.text == "frac"))]
            return braces([piece, *arguments], piece.position)
        return self.argument()

    def scripts(self) -> tuple[Piece | None, Piece | None]:
        """The lower and the upper one, typed in either order."""
        lower, upper = self.script("_"), self.script("^")
        return lower or self.script("_"), upper
