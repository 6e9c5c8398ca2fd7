"""What the edits do, as instructions that an author could follow."""

from collections.abc import Sequence
from dataclasses import replace

from validation.claims.repairs.sites import HERE, Edit, Sites
from validation.expressions.edits import ROLES, quoted
from validation.expressions.tidying import tidied
from validation.expressions.tree import Apply, Name, Node, literals_in, size, walk

_DONE_TO = {"*": "multiply {} by {}", "/": "divide {} by {}", "+": "add {1} to {0}", "-": "subtract {1} from {0}"}
_LONG = 8


def described(sites: Sites, edits: Sequence[Edit]) -> tuple[str, ...]:
    """Each as if it were the only one, so that it quotes what the formula has."""
    pairs = sites.changes(edits)[1]
    if len(edits) == 2 and {one.template for one in edits} == {site.node for site in sites.roots.values()}:
        return ("exchange the two ends",)
    if len(edits) == 2 and edits[0].sites == edits[1].sites and size(pairs[0][0]) <= _LONG:
        return (_replacement(sites, edits, pairs[0][0], pairs[1][1]) + _where(edits[0]),)
    return tuple(_as_folded(sites, edit) or _words(sites, edit) + _where(edit) for edit in edits)


def _as_folded(sites: Sites, edit: Edit) -> str | None:
    """Word an edit whose number merges with those around it, since the repair shows only what they come to."""
    if len(sites.roots) > 1 or len(edit.sites) > 1 or edit.sites[0].within:
        return None
    (root,), (edited,) = sites.roots.values(), sites.edited([edit]).values()
    if set(literals_in(tidy := tidied(edited))) == set(literals_in(edited)):
        return None
    before, after = _where_they_differ(root.node, tidy)
    return f"write {quoted(after)} for {quoted(before)}" if size(before) <= 2 * _LONG else None


def _replacement(sites: Sites, edits: Sequence[Edit], before: Node, after: Node) -> str:
    """Say what to write for what. If tidying moves the new part elsewhere, quote enough to show where it ends up."""
    after, first = tidied(after), edits[0].sites[0]
    if not first.within:
        for part, edited in sites.edited([replace(one, sites=(first,)) for one in edits]).items():
            if edited != (typed := sites.roots[part].node) and after not in walk(tidy := tidied(edited)):
                before, after = _where_they_differ(typed, tidy)
    return f"write {quoted(after)} for {quoted(before)}"


def _where_they_differ(before: Node, after: Node) -> tuple[Node, Node]:
    while isinstance(before, Apply) and isinstance(after, Apply) and before.head == after.head:
        unlike = [pair for pair in zip(before.arguments, after.arguments, strict=False) if pair[0] != pair[1]]
        if len(unlike) != 1:
            break
        before, after = unlike[0]
    return before, after


def _words(sites: Sites, edit: Edit) -> str:
    before, after = sites.changes([edit])[1][0]
    site, template = edit.sites[0], edit.template
    subject = "the whole" if site.parent is None and site.within is None else quoted(before)
    if isinstance(before, Apply) and len(before.arguments) == 2 and before.head in ROLES:
        first, second = before.arguments
        if after in before.arguments:
            place = f" from {quoted(before)}" * (size(before) <= 2 * _LONG and site.parent is not None)
            return f"remove the {ROLES[before.head]} {quoted(second if after == first else first)}{place}"
        if isinstance(after, Apply) and after.arguments == before.arguments and {before.head, after.head} == {"+", "-"}:
            return f"change the sign of {quoted(second)}"
    if isinstance(before, Apply) and before.head == "neg" and after == before.arguments[0]:
        return f"remove the minus from {quoted(before)}"
    if isinstance(template, Apply) and max(size(before), size(template)) > _LONG and Name(HERE) in template.arguments:
        first, second = template.arguments[0], template.arguments[-1]
        if template.head in ("neg", "sqrt"):
            return f"{'change the sign' if template.head == 'neg' else 'take the square root'} of {subject}"
        if template.head in _DONE_TO and (first == Name(HERE) or template.head == "*"):
            return _DONE_TO[template.head].format(subject, quoted(second if first == Name(HERE) else first))
    return _replacement(sites, [edit], before, after)


def _where(edit: Edit) -> str:
    if len(edit.sites) > 1:
        return f" in {len(edit.sites)} places"
    return f" in the definition of {edit.sites[0].within}" if edit.sites[0].within else ""
