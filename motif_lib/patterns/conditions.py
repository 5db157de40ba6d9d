"""A condition in Spark's SQL, as a tree of plain data. Its text is never run."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from motif_lib.errors import MotifError
from motif_lib.patterns.parsing import Text
from motif_lib.patterns.pattern import Pattern
from motif_lib.spelling import suggestion

_GRAMMAR = r"""
?start: any
?any: all ("or"i all)*
?all: negation ("and"i negation)*
?negation: ("not"i | "!") negation -> not_ | predicate
?predicate: relation
    | relation [NOT] "between"i relation "and"i relation -> between
    | relation [NOT] "in"i "(" any ("," any)* ")" -> in_
    | relation [NOT] (LIKE | ILIKE | RLIKE | REGEXP) relation -> like
    | relation "is"i [NOT] (NULL | TRUE | FALSE) -> is_
    | relation "is"i [NOT] "distinct"i "from"i relation -> distinct
?relation: sum | relation COMPARISON sum -> binary
?sum: product | sum (PLUS | MINUS | JOIN) product -> binary
?product: signed | product FACTOR signed -> binary
?signed: atom | (PLUS | MINUS) signed
?atom: (NUMBER | STRING | NULL | TRUE | FALSE) -> literal
    | "interval"i (STRING [NAME_OF_UNIT] | NUMBER NAME_OF_UNIT) -> interval
    | NAME STRING -> typed
    | (NAME | QUOTED) ["." (NAME | QUOTED)] -> column
    | NAME "(" [any ("," any)*] ")" -> call
    | "cast"i "(" any "as"i NAME ")" -> cast
    | "case"i [any] ("when"i any "then"i any)+ ["else"i any] "end"i -> case
    | "(" any ")"
NOT: "not"i
NULL: "null"i
TRUE: "true"i
FALSE: "false"i
LIKE: "like"i
ILIKE: "ilike"i
RLIKE: "rlike"i
REGEXP: "regexp"i
PLUS: "+"
MINUS: "-"
JOIN: "||"
FACTOR: /[*\/%]/
COMPARISON: /<=>|<>|[<>!=]=|[<>=]/
NAME_OF_UNIT.2: /((micro|milli)?second|minute|hour|day|week|month|year)s?\b/i
NAME: /[^\W\d]\w*|\d+(?=\.[^\W\d]\w*)/
QUOTED: /`([^`]|``)+`/
NUMBER: /(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?(?![\w.])/i
STRING: /'([^'\\]|\\.|'')*'|"([^"\\]|\\.|"")*"/s
%ignore /\s+|--.*/
"""
_SPELLINGS = {"==": "=", "!=": "<>", "||": "concat", "regexp": "rlike"}
_MIRRORED = {">": "<", ">=": "<="}
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "0": "\0", "%": "\\%", "_": "\\_"}
_COMMUTING = {"and", "or", "=", "<>", "<=>", "+", "*", "least", "greatest"}
_BY_LETTER = {"&": "Write AND", "|": "Write OR", "[": "Put a list in round brackets"}
_MOST_DEPTH = 100

# A point of the pattern, and the name of one of its columns in lower case.
Column = tuple[int, str]
ID, ENDS = "id", ("src", "dst")


class Node(NamedTuple):
    operator: str  # or "column", or "literal"
    operands: tuple["Node", ...] = ()
    value: Any = None
    span: tuple[int, int] = (0, 0)  # in the text

    def walk(self) -> Iterator["Node"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def columns(self) -> set[Column]:
        return {node.value for node in self.walk() if node.operator == "column"}

    def points(self) -> list[int]:
        return sorted({point for point, _ in self.columns()})

    def with_nulls(self, names: Collection[str]) -> "Node":
        """In place of the columns of those names."""
        if self.operator == "column" and self.value[1] in names:
            return Node("literal", span=self.span)
        return self._replace(operands=tuple(each.with_nulls(names) for each in self.operands))

    def parts(self, operator: str) -> list["Node"]:
        """The terms of a sum, say, however they are bracketed."""
        if self.operator != operator:
            return [self]
        return [part for operand in self.operands for part in operand.parts(operator)]

    def form(self, names: Mapping[int, int], is_exact: Callable[["Node"], bool]) -> Hashable:
        """Equal for conditions that differ only in the order of terms, once points are renamed.

        A sum or a product may be bracketed anew only if it ``is_exact``, as floats' are not.
        """
        if self.operator == "column":
            return names.get(self.value[0], self.value[0]), self.value[1]
        regroups = self.operator in ("and", "or") or (self.operator in "+*" and is_exact(self))
        operands = self.parts(self.operator) if regroups else self.operands
        forms = [operand.form(names, is_exact) for operand in operands]
        ordered = sorted(forms, key=repr) if self.operator in _COMMUTING else forms
        return self.operator, repr(self.value), *ordered


def parse_condition(text: Text, pattern: Pattern) -> list[Node]:
    """The parts that AND joins."""

    def advise(place: int, expected: set[str]) -> str:
        word = re.match(r"\w*", text.content[place:])
        near = suggestion(
            word and word[0], ["AND", "OR", "NOT", "BETWEEN", "LIKE", "IN", "IS", "NULL"]
        )
        letter = text.content[place : place + 1]
        before = text.content[:place]
        if re.search(r"\.$", before) or (
            not near and re.search(r"[^\W\d]\.\w+ +$", before) and letter.isalpha()
        ):
            return "A name with spaces goes in backticks, as in e.`paid in`."
        if letter == "," and before[-1:].isdigit():
            return "Write a number without commas, as 9000 or 0.5."
        if letter in ("'", '"', "`"):
            return "Close the quote, or put an operator before it."
        if near or letter in _BY_LETTER:
            return near.strip() or f"{_BY_LETTER[letter]}."
        if "NUMBER" in expected:
            return "A column such as e.amount, or a value, is needed."
        bracket = " Or close the bracket." * ("RPAR" in expected)
        return f"Join two comparisons by AND or OR.{bracket}"

    return _Builder(text, pattern).node(text.parsed(_GRAMMAR, advise), 0).parts("and")


def _unquoted(token: str) -> str:
    quote = token[0]
    if quote == "`":
        return token[1:-1].replace("``", "`")
    if quote not in "'\"":
        return str(token)
    return re.sub(
        rf"(?s)\\u([0-9a-fA-F]{{4}})|\\(.)|{quote}{quote}",
        lambda at: chr(int(at[1], 16)) if at[1] else _ESCAPES.get(at[2], at[2]) if at[2] else quote,
        token[1:-1],
    )


def _literal(token: Any) -> Any:
    if token.type == "STRING":
        return _unquoted(token)
    if token.type != "NUMBER":
        return {"NULL": None, "TRUE": True, "FALSE": False}[token.type]
    if "e" in token.lower():
        return float(token)
    return int(token) if token.isdigit() and int(token) < 2**63 else Decimal(str(token))


class _Builder:
    def __init__(self, text: Text, pattern: Pattern) -> None:
        self._text, self._pattern = text, pattern
        self._points = {name.lower(): point for point, name in enumerate(pattern.points) if name}

    def node(self, tree: Any, depth: int) -> Node:
        span = tree.meta.start_pos, tree.meta.end_pos
        if depth > _MOST_DEPTH:
            raise self._text.mistake(span[0], span[0], "the terms are nested too deeply.")
        parts: list[Any] = [
            self.node(each, depth + 1) if hasattr(each, "children") else each
            for each in tree.children
        ]

        def made(operator: str, *operands: Node, value: Any = None) -> Node:
            if operator in _MIRRORED:
                return made(_MIRRORED[operator], *operands[::-1])
            return Node(_SPELLINGS.get(operator, operator), operands, value, span)

        def unless(is_negated: Any, node: Node) -> Node:
            return made("not", node) if is_negated else node

        match [tree.data, *parts]:
            case ["any" | "all" as joiner, *terms]:
                return made("or" if joiner == "any" else "and", *terms)
            case ["not_", term]:
                return made("not", term)
            case ["between", term, no, low, high]:
                return unless(no, made("and", made("<=", low, term), made("<=", term, high)))
            case ["in_", term, no, *choices]:
                return unless(no, made("in", term, *choices))
            case ["like", term, no, word, shape]:
                return unless(no, made(word.lower(), term, shape))
            case ["is_", term, no, word]:
                return unless(no, made("<=>", term, made("literal", value=_literal(word))))
            case ["distinct", left, no, right]:
                return unless(not no, made("<=>", left, right))
            case ["binary", left, operator, right]:
                if operator in ("<", "<=", ">", ">=") and left.operator in ("<", "<="):
                    raise self._text.mistake(*span, "comparisons do not chain. Use BETWEEN or AND.")
                return made(str(operator), left, right)
            case ["signed", sign, term]:
                return made("negative", term) if sign == "-" else term
            case ["literal", token]:
                return made("literal", value=_literal(token))
            case ["interval", *words]:
                length = " ".join(map(_unquoted, filter(None, words)))
                return made("interval", made("literal", value=length))
            case ["typed", joiner, token]:
                return made("cast", made("literal", value=_literal(token)), value=joiner.lower())
            case ["cast", term, joiner]:
                return made("cast", term, value=joiner.lower())
            case ["call", name, *terms]:
                return made(name.lower(), *filter(None, terms))
            case ["case", subject, *branches, otherwise]:
                if subject:
                    branches[::2] = [made("=", subject, each) for each in branches[::2]]
                return made("case", *branches, otherwise or made("literal"))
        return made("column", value=self._column(*parts))

    def _column(self, owner: Any, column: Any) -> Column:
        name, size = _unquoted(owner), self._pattern.size
        point = self._points.get(name.lower())
        if point is not None and (column or point < size):
            return point, _unquoted(column).lower() if column else ID
        raise self._unknown(owner, name, bool(column), point is not None)

    def _unknown(self, owner: Any, name: str, has_column: bool, is_known: bool) -> MotifError:
        names = [each for each in self._pattern.points if each]
        edges = [edge.name for edge in self._pattern.rows if edge.name]
        if is_known:
            fault = f"{name} is an edge. Name one of its columns, as in {name}.amount."
        elif has_column:
            fault = (
                f"the pattern has no {name}.{suggestion(name, names)} It has {', '.join(names)}."
            )
        else:
            owners = " or ".join(f"{each}.{owner}" for each in (*edges[:1], *names[:1]))
            fault = f"say whose column this is, as in {owners}. Text needs quotes: '{name}'."
        if not edges:
            fault += (
                f" For a condition on an edge, write the pattern with names in its "
                f"brackets: {self._pattern.notation().replace('[]', '[e]', 1)}"
            )
        return self._text.mistake(owner.start_pos, owner.end_pos, fault)
